"""The methods of Dias, de Freitas and Maculan: first fit, and the annealer over its orders."""
