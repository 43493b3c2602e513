"""`reproduce`: the paper's Table 4, with our run of its annealer and the proved optimum beside it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..formats.loading import load
from ..model.errors import InputError, suggestion
from ..model.table import Table
from ..objectives.solve import solve
from ..runtime.progress import live_line
from .published import TABLE_4
from .verdicts import pass_on_interrupt

_COLUMNS = (
    "network", "paper bound", "Chakraborty", "Kendall", "paper SA", "paper deviation", "paper seconds",
    "our SA", "our deviation", "our seconds", "optimum", "proof", "plan by",
)  # fmt: skip
_CAPTION = (
    "SA is the best of the runs, and seconds are for one run. The optimum is where a checked plan meets a bound; "
    "the last two columns say what gave each.\n"
    "The paper's figures are from Table 4 of Dias, de Freitas and Maculan. "
    "Chakraborty's 121 on dias-18 is under a proven bound."
)
_AMPLE_SECONDS = 3600  # the paper's schedule must end by itself, even on a slow machine


def reproduce(networks: Iterable[str] = TABLE_4, *, runs: int = 10, seed: int = 0, progress: bool = False) -> Table:
    """Run the paper's protocol on its 20 networks, or some of them. `plot_comparison` draws it as Figure 6.

    >>> [row] = reproduce(["dias-01"], runs=1).to_dicts()
    >>> row["paper SA"], row["our SA"], row["optimum"]
    (533, 533, 533)
    """
    names = [networks] if isinstance(networks, str) else list(networks)
    for name in names:
        if name not in TABLE_4:
            raise InputError(f"The paper has no network {name!r}. {suggestion(name, TABLE_4)}")
    rows = []
    with live_line(progress) as show:
        for name in names:
            show(name)
            rows.append(_row(name, runs, seed))
    return Table(_COLUMNS, rows, _CAPTION)


def _row(name: str, runs: int, seed: int) -> tuple[Any, ...]:
    graph, paper = load(name), TABLE_4[name]
    # One worker, and no early stop, so that the seconds are those of a whole run, as in the paper.
    annealed = solve(graph, "sa", runs=runs, seed=seed, workers=1, stop_at_bound=False, time_limit=_AMPLE_SECONDS)
    pass_on_interrupt(annealed)
    best = solve(graph, seed=seed, start=annealed)
    pass_on_interrupt(best)
    published = (paper.bound, paper.chakraborty, paper.kendall, paper.sa, paper.sa_deviation, paper.sa_seconds)
    ours = (annealed.span, annealed.std, annealed.seconds / runs)
    if best.status != "optimal":
        return (name, *published, *ours, None, "none in time", None)
    finder = annealed if best.span == annealed.span else best
    return (name, *published, *ours, best.span, best.bound_source, finder.plan_source)
