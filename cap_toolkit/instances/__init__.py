"""Where networks come from: a matrix, a hexagonal grid, reuse distances, a generator, or the built-in list."""
