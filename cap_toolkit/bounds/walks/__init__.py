"""The walk bound and the orders bound. docs/bounds.md has examples and the proofs.

Take a subset's calls by rising channel. They form a walk through *states*, and the span is that walk's length.

    search.py  the anytime task: which subsets to try
    states.py  the graph of states, and its shortest walks
    prices.py  the linear program that gives the walk bound
    orders.py  the exact search that goes beyond it
"""
