"""Unsigned indices for inner loops.

Numba lets a negative index count from the end, and so it tests the sign at every access. It leaves that test out
when the index is unsigned. Inner loops therefore count with ``range(unsigned(n))``, and keep indices in `Indices`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

unsigned: Callable[[Any], Any] = np.uint64
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""The way back, and the way to widen a 16-bit or 32-bit entry."""
Indices = NDArray[np.uint32]
