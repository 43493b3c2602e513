"""A lower bound on retunes: pieces.py splits the changed part of a network, and program.py bounds each piece."""
