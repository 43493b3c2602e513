"""All that a reader must trust: the checkers of plans and of certificates. They import no solver."""
