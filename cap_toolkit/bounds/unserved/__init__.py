"""A lower bound on unserved calls.

Each of many subsets of cells proves an inequality on the calls that it must leave out, and shortfalls.py adds those
up. cliques.py has the quick ones. For the others, subsets.py chooses the cells and overload.py finds their prices.
"""

from .subsets import UnservedBounds

__all__ = ["UnservedBounds"]
