"""What every other part speaks of: the graph's attributes, its frozen arrays, results, errors and limits."""
