"""Beam search. beam.py plans a few cells, and bottleneck.py chooses those and fits the others around them."""
