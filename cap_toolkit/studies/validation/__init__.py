"""`validate`: generate small networks, prove their optima, judge a heuristic on them, and shrink its worst case."""
