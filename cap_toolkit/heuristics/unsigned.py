"""Unsigned indices for inner loops.

Numba lets a negative index count from the end, and so it tests the sign at every access. It leaves that test out
when the index is unsigned. Inner loops therefore count with ``range(unsigned(n))``, and keep indices in `Indices`.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

unsigned = np.uint64
Indices = NDArray[np.uint32]
