"""All that a reader must trust: the checkers of plans and of certificates. They share no code with any solver."""
