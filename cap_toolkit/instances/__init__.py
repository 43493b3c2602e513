"""Where networks come from: a matrix, a layout, a generator, or the built-in list."""
