"""A matrix as `numpy.save` writes it."""

from __future__ import annotations

import io
import math
import tokenize
import warnings
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError, shown
from ...model.limits import require_within
from ..source import Row, Source
from ..tables import reading


def recognises(source: Source) -> bool:
    return source.data.startswith(b"\x93NUMPY")


def read(source: Source) -> nx.Graph:
    array = array_of(source)
    if array.ndim != 2 or not array.size:
        raise InputError(
            f"Its shape is {array.shape}, but a matrix has rows and columns. A vector of demands goes in --demands."
        )
    require_within(array.size // 4, "pairs", "The array")
    values, indices = np.unique(array, return_inverse=True)
    texts = np.array([f"{value:.15g}" for value in values.tolist()], dtype=object)  # each value is made text once
    rows = [Row(f"Row {k}", texts[row].tolist()) for k, row in enumerate(indices.reshape(array.shape), 1)]
    source.is_called_a_matrix = True
    return reading.read(source, [rows])


def array_of(source: Source) -> NDArray[Any]:
    """The header is read first, so that nothing is unpickled, and a false shape allocates nothing."""
    file = io.BytesIO(source.data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about headers that Python 2 wrote
            is_version_1 = np.lib.format.read_magic(file) == (1, 0)
            read_header = np.lib.format.read_array_header_1_0 if is_version_1 else np.lib.format.read_array_header_2_0
            shape, is_by_column, dtype = read_header(file)
    except (ValueError, TypeError, SyntaxError, tokenize.TokenError) as error:
        raise InputError(f"Its header is damaged ({shown(error)}). Write it again with numpy.save.") from None
    if dtype.kind not in "biuf":
        raise InputError(f"It holds values of type {shown(str(dtype))}. Save plain numbers: array.astype(int).")
    content = source.data[file.tell() :]
    if min(shape, default=1) < 1 or len(content) != math.prod(shape) * dtype.itemsize:
        raise InputError(
            f"Its length does not fit one array of shape {shown(shape)}. It may be empty or cut short, or hold "
            "several arrays. Save the matrix alone, with numpy.save."
        )
    array = np.frombuffer(content, dtype).reshape(shape, order="F" if is_by_column else "C")
    return array.astype(np.int8) if dtype.kind == "b" else array


def sample() -> bytes:
    file = io.BytesIO()
    np.save(file, np.array([[1, 2, 0], [2, 1, 1], [0, 1, 1]]))
    return file.getvalue()
