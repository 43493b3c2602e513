"""From a path to the format that its extension names: networks in, results in, and everything out."""
