"""Lower bounds, each with a certificate. docs/bounds.md derives them."""
