"""The search of `replan` and `serve`, which improves a plan one patch of neighbouring cells at a time.

table.py holds a patch, repair.py and annealing.py move its calls, and driver.py chooses the patches.
"""

from .driver import PatchSearch

__all__ = ["PatchSearch"]
