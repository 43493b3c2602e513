"""The paper's Table 4, with our run of its annealer and the proved optimum beside it."""

from __future__ import annotations

from collections.abc import Iterable

from ..display.progress import live_line
from ..formats.loading import load
from ..model.errors import InputError, suggestion
from ..model.table import Table
from ..solving.solve import solve
from .published import TABLE_4

_COLUMNS = (
    "network", "paper bound", "Chakraborty", "Kendall", "paper SA", "paper deviation", "paper seconds",
    "our SA", "our deviation", "our seconds", "optimum", "proof",
)  # fmt: skip
_CAPTION = (
    "SA is the best of the runs, and seconds are for one run. The optimum is where a checked plan meets a bound.\n"
    "The paper's figures are from Table 4 of Dias, de Freitas and Maculan. "
    "Chakraborty's 121 on dias-18 is under a proven bound."
)


def reproduce(networks: Iterable[str] = TABLE_4, *, runs: int = 10, seed: int = 0, progress: bool = False) -> Table:
    """Run the paper's protocol on its 20 networks, or some of them. `plot_comparison` draws it as Figure 6."""
    rows = []
    with live_line(progress) as show:
        for name in [networks] if isinstance(networks, str) else networks:
            if name not in TABLE_4:
                raise InputError(f"The paper has no network {name!r}. {suggestion(name, TABLE_4)}")
            show(name)
            graph, paper = load(name), TABLE_4[name]
            # One worker, and no early stop, so that the seconds are those of a whole run, as in the paper.
            ours = solve(graph, "sa", runs=runs, seed=seed, workers=1, stop_at_bound=False, time_limit=3600)
            best = ours if ours.stop_reason == "interrupted" else solve(graph, seed=seed, start=ours)
            if best.stop_reason == "interrupted":
                raise KeyboardInterrupt
            published = paper.bound, paper.chakraborty, paper.kendall, paper.sa, paper.sa_deviation, paper.sa_seconds
            optimum = (best.span, best.bound.source) if best.status == "optimal" else (None, "none in time")
            rows.append((name, *published, ours.span, ours.std, ours.seconds / runs, *optimum))
    return Table(_COLUMNS, rows, _CAPTION)
