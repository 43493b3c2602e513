"""The table that papers print: a row for each network, and a column for each method."""

from __future__ import annotations

from collections.abc import Mapping

from ..model.table import Table
from .best_known import KnownValue, sources_of


def paper_table(
    values: Mapping[tuple[str, str], float | None],
    bounds: Mapping[str, float],
    found: Mapping[str, float | None],
    listed: Mapping[str, KnownValue],
    what: str,
) -> Table:
    """`values` are by network and method, and `what` says what they are.

    `found` has each network's best value in the study. It is the best known where the catalogue has `listed` none.
    """
    methods = list(dict.fromkeys(method for _, method in values))
    leading = ("network", "bound", "best known")
    rows, bold = [], set()
    for row, (network, bound) in enumerate(bounds.items()):
        own = [values.get((network, method)) for method in methods]
        least = min((value for value in own if value is not None), default=None)
        bold |= {
            (row, column) for column, value in enumerate(own, len(leading)) if value is not None and value == least
        }
        rows.append((network, bound, listed[network].value if network in listed else found[network], *own))
    here = KnownValue(0, "the best that any run, or the toolkit's reference search, found here")
    notes = [f"Each method's {what}.", *sources_of({network: listed.get(network, here) for network in bounds})]
    if any(value is None for row in rows for value in row):
        notes.append("A dash stands for no valid plan.")
    return Table((*leading, *methods), rows, "\n".join(notes), frozenset(bold))
