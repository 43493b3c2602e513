"""The stable-set bound. docs/bounds.md has an example and the proof.

The cells on one channel form a stable set: no two of them interfere. Give each cell a price. If no stable set is worth
more than W, then calls that are worth T in all need at least T / W channels.

    search.py      the anytime task: which cells and windows to try
    subsets.py     the crowded part of a network, and how it grows
    windows.py     several channels at a time, for separations above 1
    stretches.py   channels that are closed to some of the cells
    generation.py  column generation: when to seek more sets, and when to attempt a proof
    program.py     the linear program that gives the best prices
    pricing.py     a quick search for valuable sets
    proof.py       the exact search that shows there are no better ones
    last_stage.py  what follows once the subset has stopped growing: stretches, and then branching
    branching.py   the few sets that a plan at the bound could use
    cases.py       branch and bound over those sets
"""
