"""A lower bound on unserved calls.

subsets.py chooses a few cells at a time, overload.py proves an inequality on the calls that they must leave out, and
shortfalls.py adds those inequalities up.
"""

from .subsets import UnservedBounds

__all__ = ["UnservedBounds"]
