"""Follow a proof that some clauses have no solution. It takes no search, and knows nothing of channels.

The proof is a list of *lemmas*: clauses that follow from the earlier ones, and that take the next numbers. Each comes
with *hints*, the numbers of the clauses that show it (as in LRAT: Cruz-Filipe et al. 2017).

1. Suppose that every literal of the lemma is false.
2. Each hinted clause in turn then has one literal left that is not false. So that one is true.
3. The last has none left. So the supposition was wrong, and the lemma holds.

The last lemma has no literals, so nothing satisfies it. For example, take the clauses 1: (a or b), 2: (a or not b) and
3: (not a). The lemma 4: (a) has the hints 1, 2; and the empty lemma has the hints 4, 3.
"""

from __future__ import annotations

import base64
import sys
import zlib
from array import array
from collections.abc import Iterator, Sequence
from typing import Any

from .budget import Budget
from .clauses import Clauses
from .evidence import Refused, require

MOST_NUMBERS = 25_000_000
"""In a proof: its literals, its hints and the zeros that end each list of them."""

_BYTES_PER_NUMBER, _BYTES_PER_CLAUSE, _BYTES_PER_PLACE = 4, 150, 8
_BYTES_WHILE_IN_USE = 50  # for each literal and hint of the lemma in hand
_STEPS_PER_LEMMA, _STEPS_PER_HINT, _STEPS_TO_FETCH = 30, 2, 20

Clause = Sequence[int]


def refute(clauses: Clauses, proof: Any, budget: Budget) -> None:
    """Refuse the certificate unless the proof shows that the clauses have no solution.

    The tables are lists, since a hostile proof could choose numbers that make a set or a dict slow.
    """
    budget.hold(_BYTES_PER_PLACE * (clauses.count + 2 * clauses.variables), "clauses")
    known: list[Clause] = [()] * (1 + clauses.count)  # by number; a clause is fetched when it is first hinted at
    false_in = [0] * (1 + 2 * clauses.variables)  # the last lemma in which a literal was false; negatives from the end

    def fetched(number: int) -> Clause:
        clause = known[number] = array("i", clauses.numbered(number))
        budget.spend(_STEPS_TO_FETCH + len(clause), "lemmas")
        budget.hold(_BYTES_PER_CLAUSE + _BYTES_PER_NUMBER * len(clause), "lemmas")
        return clause

    for lemma, hints in _lemmas(_unpacked(proof, budget)):
        budget.spend(_STEPS_PER_LEMMA + len(lemma) + _STEPS_PER_HINT * len(hints), "lemmas")
        budget.hold(_BYTES_PER_CLAUSE + _BYTES_PER_NUMBER * len(lemma), "lemmas")
        budget.borrow(_BYTES_WHILE_IN_USE * (len(lemma) + len(hints)), "lemmas")
        require(max(map(abs, lemma), default=0) <= clauses.variables, "its proof has a variable that its clauses lack")
        number = len(known)
        hinted = [known[hint] or fetched(hint) for hint in hints if 0 < hint < number]
        require(len(hinted) == len(hints), "a hint of its proof is not an earlier clause")
        budget.spend(sum(map(len, hinted)) // 2, "lemmas")
        require(_follows(lemma, number, hinted, false_in), "a lemma of its proof does not follow from its hints")
        if not lemma:
            return
        known.append(lemma)
    raise Refused("its proof ends before it reaches a contradiction")


def _follows(lemma: Clause, number: int, hinted: list[Clause], false_in: list[int]) -> bool:
    """Steps 1 to 3."""
    for literal in lemma:
        false_in[literal] = number
    for clause in hinted:
        left = 0
        for literal in clause:
            if false_in[literal] != number and literal != left:
                if left:
                    return False
                left = literal
        if not left:
            return True
        false_in[-left] = number
    return False


def _lemmas(numbers: array[int]) -> Iterator[tuple[array[int], array[int]]]:
    """Each lemma is written as its literals, 0, its hints, 0."""
    start = 0
    while True:
        try:
            middle = numbers.index(0, start)
            end = numbers.index(0, middle + 1)
        except ValueError:
            return
        yield numbers[start:middle], numbers[middle + 1 : end]
        start = end + 1


def _unpacked(proof: Any, budget: Budget) -> array[int]:
    """The text is base64, of zlib, of signed 32-bit numbers with the lowest byte first."""
    require(isinstance(proof, str), "its proof is not text")
    most_bytes = min(_BYTES_PER_NUMBER * MOST_NUMBERS, budget.bytes_left // 3)  # unpacking makes copies
    require(len(proof) <= most_bytes, "it has too many lemmas to recheck")
    budget.spend(len(proof) // 8, "lemmas")
    try:
        data = zlib.decompressobj().decompress(base64.b64decode(proof, validate=True), most_bytes + 1)
        require(len(data) <= most_bytes, "it has too many lemmas to recheck")
        numbers = array("i", data)
    except (ValueError, zlib.error):
        raise Refused("its proof is not a packed list of numbers") from None
    budget.spend(len(numbers) // 4, "lemmas")
    budget.hold(len(data), "lemmas")
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers
