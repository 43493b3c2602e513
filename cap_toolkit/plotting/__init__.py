"""Pictures. Each function draws on an `ax`, or on a new figure, and returns the axes."""
