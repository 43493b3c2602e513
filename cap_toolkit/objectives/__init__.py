"""The public functions that solve a network, and how they combine the bounds, heuristics and exact methods."""
