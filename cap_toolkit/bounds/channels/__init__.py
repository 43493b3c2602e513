"""The walk bound channel by channel, which sees where each cell's channels are closed. docs/bounds.md has the proof.

search.py chooses the subsets, prices.py finds their prices, and channel_pass.py works out what a span can earn.
"""
