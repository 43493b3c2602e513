"""The nested bound, for wide separations. docs/bounds.md has an example and the proof.

search.py  the anytime task: which cells to add, and which span to refute
tables.py  every way to begin a plan for some cells, given those for one cell fewer
"""
