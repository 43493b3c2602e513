"""Turn CaDiCaL's log of all that it derived into a short proof for checking/certificates/refutation.py.

The log is binary LRAT. It has a record "a, number, literals, 0, hints, 0" for each lemma, and "d, numbers, 0" for the
clauses that the solver forgets. Only the lemmas that lead to the contradiction are kept, and they are numbered anew.
Nothing here is trusted, and nothing here knows what the clauses mean.
"""

from __future__ import annotations

import base64
import zlib

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.int32]
_DELETION = ord("d") // 2  # what the letter comes to when it is read as a number
_BYTES_PER_BLOCK = 1 << 20
_COMPRESSION_LEVEL = 4


def trimmed(log: bytes, clauses: int) -> Numbers | None:
    """Each lemma that is needed, as its literals, 0, its hints, 0; or None if the log has no contradiction.

    The solver was given so many `clauses`. It numbers those and its lemmas together, as they come.
    """
    numbers = _decoded(log)
    lemmas = _lemmas(numbers)
    if not lemmas:
        return None
    is_needed = np.zeros(lemmas[-1][0] + 1, dtype=bool)
    is_needed[-1] = True
    kept = []
    for number, start, middle, end in reversed(lemmas):
        if is_needed[number]:
            is_needed[numbers[middle:end]] = True
            kept.append((number, start, middle, end))
    kept.reverse()

    is_given = np.ones(len(is_needed), dtype=bool)
    is_given[[0, *(number for number, *_ in lemmas)]] = False
    renumbered = np.cumsum(is_given, dtype=np.int32)
    renumbered[[number for number, *_ in kept]] = np.arange(clauses + 1, clauses + 1 + len(kept))
    proof, length = np.empty(sum(end + 1 - start for _, start, _, end in kept), dtype=np.int32), 0
    for _, start, middle, end in kept:
        numbers[middle:end] = renumbered[numbers[middle:end]]
        proof[length : (length := length + end + 1 - start)] = numbers[start : end + 1]
    return proof


def packed(proof: Numbers) -> str:
    return base64.b64encode(zlib.compress(proof.astype("<i4").tobytes(), _COMPRESSION_LEVEL)).decode("ascii")


def _lemmas(numbers: Numbers) -> list[tuple[int, int, int, int]]:
    """Each lemma up to the empty one: its number, where its literals start, and where its two zeros are."""
    lemmas, start = [], 0
    zeros, values = iter(np.flatnonzero(numbers == 0).tolist()), numbers.data
    for middle in zeros:
        if values[start] == _DELETION:
            start = middle + 1
            continue
        end = next(zeros, None)
        if end is None:
            break
        lemmas.append((values[start + 1], start + 2, middle, end))
        if middle == start + 2:
            return lemmas
        start = end + 1
    return []


def _decoded(log: bytes) -> Numbers:
    """A number has seven bits to a byte, the lowest first, and its last byte is under 128. Its lowest bit is its sign.

    >>> _decoded(bytes([6, 7, 130, 1, 0])).tolist()
    [3, -3, 65, 0]
    """
    blocks, start = [np.zeros(0, dtype=np.int32)], 0
    while (end := log.find(0, min(start + _BYTES_PER_BLOCK, max(start, len(log) - 1))) + 1) > 0:
        data = np.frombuffer(log, dtype=np.uint8, count=end - start, offset=start)
        last = np.flatnonzero(data < 128)
        values, lengths = data[last].astype(np.int32), np.diff(last, prepend=-1)
        for back in range(1, lengths.max()):
            values = np.where(lengths > back, values << 7 | data.take(last - back, mode="clip") & 127, values)
        blocks.append(np.where(values & 1, -(values >> 1), values >> 1))
        start = end
    return np.concatenate(blocks)
