"""Weighted repair on fixed channels: a waiting call takes the channel where the calls that it evicts weigh least.

plain.py adds that cost up at each move, and table.py keeps it ready. driver.py runs both, and rings.py runs the first
on a short cyclic plan.
"""
