"""HEAD, for networks whose channels are interchangeable colours. head.py evolves what tabu.py improves."""
