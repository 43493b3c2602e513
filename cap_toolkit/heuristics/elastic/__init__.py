"""Elastic repair: a search on an *order* of calls, in which the placed calls slide to make room for a new one.

Take calls A and B, in that order and 3 apart, inside a span of 5 (channels 0 to 4). A can lie on 0 or 1, and B on
3 or 4: those are their *leeways*. A new call C must be 2 away from A. On channel 2 it leaves room for A, which
slides down to 0. On channel 1 it leaves none, so A would be evicted, and would have to wait for a new place.

The span is fixed, one below the best plan. The placed calls always fit it, and the others wait in a pool. This is an
ejection search with constraint weighting: a waiting call takes the channel whose evictions weigh least, and each
eviction makes its cell heavier, so the search learns which cells are hard. Between evictions, calls with narrow
leeways are reinserted where they have more room.

    leeway.py       the leeway of each call, from the order
    state.py        what the search keeps, and its settings
    eviction.py     the move that places a waiting call
    reinsertion.py  the move that widens the leeways
    moves.py        the kernel that mixes the two
    driver.py       restarts, and the way to the run
    pieces.py       the same search on the hot spots of a large network
"""
