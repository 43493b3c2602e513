"""Put a bound into words: which cells force the span, why they do, and which restrictions play a part."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from .errors import shown
from .objectives import OBJECTIVES, SPAN

if TYPE_CHECKING:
    from .bound import Bound


_MOST_CELLS_NAMED = 12


def explain(bound: Bound, within: str = "") -> str:
    """`within` is a limit on the plans, such as " within a span of 9"."""
    if bound.objective != SPAN.name:
        least = OBJECTIVES[bound.objective].predicate(bound.value, at_least=True)
        return f"Any plan{within} {least}. {forced_by(bound)}" if bound.units else ""
    if bound.kind == "trivial":
        return "Any call needs a channel." if bound.value else "No cell needs a channel."
    if bound.kind == "fixed":
        return f"Cell {listed(bound.cells)} has a fixed channel that makes the span at least {bound.value}."
    return " ".join(sentence for sentence in (_need(bound), *reasons(bound), _cost(bound)) if sentence)


def forced_by(bound: Bound) -> str:
    """What stands behind a bound on a sum. Its cells force it whatever the free calls of all others do."""
    if bound.kind == "solver":
        return _solver(bound)
    if len(bound.cells) > _MOST_CELLS_NAMED:
        return f"A bottleneck of {len(bound.cells):,} cells forces this."
    verb = "forces" if len(bound.cells) == 1 else "force"
    return f"C{_cells(bound.cells)[1:]} {verb} this, whatever the free calls of other cells do."


def reasons(bound: Bound) -> list[str]:
    """The sentences that say why the bound's cells need its span."""
    sentences = (_REASONS[bound.kind](bound) if bound.kind in _REASONS else "", _restrictions(bound))
    return [sentence for sentence in sentences if sentence]


def listed(cells: Sequence[Hashable], most: int = 24) -> str:
    """Names for a sentence.

    >>> listed([1, 3, 5]), listed(range(9), most=2)
    ('1, 3 and 5', '0, 1 and 7 more')
    """
    names = [shown(cell) for cell in cells[:most]]
    if len(cells) > most:
        names.append(f"{len(cells) - most:,} more")
    return joined(names)


def joined(phrases: list[str]) -> str:
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}" if len(phrases) > 1 else "".join(phrases)


def _cells(cells: Sequence[Hashable]) -> str:
    return f"cell {listed(cells)}" if len(cells) == 1 else f"cells {listed(cells)}"


def _need(bound: Bound) -> str:
    if len(bound.cells) == 1:
        return f"Cell {listed(bound.cells)} alone needs a span of {bound.value}."
    return f"Cells {listed(_in_reading_order(bound, bound.cells))} alone need a span of {bound.value}."


def _in_reading_order(bound: Bound, cells: Sequence[Hashable]) -> Sequence[Hashable]:
    """A ring keeps its order. The order of a SAT proof means nothing to a reader."""
    if bound.kind != "cycle" and all(isinstance(cell, int) for cell in cells):
        return sorted(cells)  # type: ignore[type-var]
    return sorted(cells, key=str) if bound.kind in ("sat", "splits") else cells


def _calls(bound: Bound) -> str:
    """The calls that a bound with restrictions counts, which leaves out the fixed ones."""
    own = bound.cells[: len(bound.cells) - len(_fixed_neighbours(bound))]
    calls = "free calls" if bound.certificate.get("restrictions", {}).get("fixed_in_cells") else "calls"
    if len(own) < len(bound.cells):
        return f"the {calls} of {_cells(_in_reading_order(bound, own))}"
    return f"its {calls}" if len(own) == 1 else f"their {calls}"


def _fixed_neighbours(bound: Bound) -> Sequence[Hashable]:
    """The last cells of a certificate may be there only because their fixed channels are in the way."""
    count = bound.certificate.get("fixed_neighbours", 0)
    if count and "groups" in bound.certificate:
        count = sum(bound.certificate["groups"][-count:])
    return bound.cells[len(bound.cells) - count :]


def _packing(bound: Bound) -> str:
    gap = bound.certificate["separation"]
    if gap == 1:
        return f"No two of {_calls(bound)} can share a channel."
    return f"Any two of {_calls(bound)} must be at least {gap} channels apart."


def _cycle(bound: Bound) -> str:
    gap, cells = bound.certificate["separation"], len(bound.certificate.get("groups", bound.cells))
    place = "one channel serves" if gap == 1 else f"any {gap} channels in a row serve"
    members = "groups of twins" if "groups" in bound.certificate else "cells"
    return f"They form a ring of {cells:,} {members}, each {gap} from the next, so {place} at most {cells // 2:,}."


def _walk(bound: Bound) -> str:
    return "In whatever order their calls take channels, the separations between them add up to that."


def _channels(bound: Bound) -> str:
    shorter = f"a span of {bound.value - 1}"
    if "earned" not in bound.certificate:
        return f"Some of {_calls(bound)} cannot fit within {shorter}."
    fitting, total = bound.certificate["earned"]
    if set(bound.certificate["prices"]) == {1}:
        return f"Of {_calls(bound)}, {total:,} in all, at most {fitting:,} can fit within {shorter}."
    return (
        f"At the certificate's prices, {_calls(bound)} are worth {total:,}, "
        f"and those that fit within {shorter} are worth at most {fitting:,}."
    )


def _stable_sets(bound: Bound) -> str:
    if "cases" in bound.certificate:
        return f"Case by case, no way of sharing channels fits {_calls(bound)} into a shorter span."
    window = bound.certificate.get("window", 1)
    place = "one channel" if window == 1 else f"any {window} channels in a row"
    return f"Too few of them can share {place} for {_calls(bound)} to fit a shorter span."


def _splits(bound: Bound) -> str:
    return f"Case by case, halving the ranges of channels for {_calls(bound)} rules out every shorter plan."


def _sat(bound: Bound) -> str:
    return f"Step by step, a SAT solver's proof rules out every shorter plan for {_calls(bound)}."


def _solver(bound: Bound) -> str:
    return f"This rests on {bound.source}, and cannot be rechecked."


_REASONS: dict[str, Callable[[Bound], str]] = {
    "cosite": _packing,
    "clique": _packing,
    "cycle": _cycle,
    "walk": _walk,
    "orders": _walk,
    "nested": _walk,
    "channels": _channels,
    "stable": _stable_sets,
    "window": _stable_sets,
    "splits": _splits,
    "sat": _sat,
    "solver": _solver,
}


def _restrictions(bound: Bound) -> str:
    found, phrases = bound.certificate.get("restrictions", {}), []
    if count := found.get("blocked_everywhere"):
        phrases.append(
            "1 channel that is blocked everywhere" if count == 1 else f"{count:,} channels that are blocked everywhere"
        )
    if found.get("blocked_in_cells"):
        phrases.append("the channels that single cells may not use")
    if found.get("fixed_in_cells"):
        phrases.append("the cells' own fixed channels" if len(bound.cells) > 1 else "its fixed channels")
    if neighbours := _fixed_neighbours(bound):
        phrases.append(f"the fixed channels of {_cells(neighbours)}")
    calls = "The calls" if bound.kind == "solver" else "Those calls"  # a solver's word has spoken of none
    duties = [f"keep clear of {joined(phrases)}"] if phrases else []
    duties += ["keep their duplex distances"] if found.get("duplex_pairs") else []
    return f"{calls} must {', and '.join(duties)}." if duties else ""


def _cost(bound: Bound) -> str:
    """The dearest call, where calls differ in cost."""
    costs = bound.costs
    if len(set(costs.values())) < 2:
        return ""
    cell = max(costs, key=costs.__getitem__)
    amount = f"{costs[cell]:,.2f}".rstrip("0").rstrip(".")
    return f"One more call in cell {shown(cell)} would add about {amount} channel{'' if amount == '1' else 's'}."
