"""Methods side by side: bars where they are few, and marks on a common scale where they are many."""

from __future__ import annotations

from itertools import cycle
from typing import Any, NamedTuple

from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import SymmetricalLogLocator

from ..model.errors import InputError
from ..model.objectives import OBJECTIVES, SPAN
from ..model.result import relative_gap
from ..model.table import Table, Tabular
from . import style

_PAPER_COLUMNS = ("Chakraborty", "Kendall", "paper SA", "our SA")
_GROUP_WIDTH = 0.8  # of a network's bars together; the next network's are 1 further on
_LEVEL_WIDTH = 0.9  # of the line at its bound
_MOST_BARS = 24
_MOST_LEVEL_NAMES = 5  # with more networks, their names slant
_WIDEST_LINEAR_SCALE = 20  # in per cent
_LONGEST_NAME = 60  # the points of a grid differ only at the end of their names
_LETTERS_PER_INCH, _LEGEND_KEY_WIDTH = 15, 8
_MARKERS = "osD^vP<X>*"
_COLOURS = (*style.PALETTE[:-1], "#444444", style.DARK_RED)  # a thin yellow mark cannot be seen


class _Spread(NamedTuple):
    best: float
    mean: float
    worst: float


Values = dict[str, dict[str, _Spread | None]]


def plot_comparison(comparison: Tabular | Table, *, ax: Any = None) -> Any:
    """Each method's best value on each network, and a line at the bound. It returns the axes.

    It draws what `compare`, `experiment` or `reproduce` returned. Up to 24 single values are bars, as is the
    paper's Figure 6. More values, and runs that differ, are marks in per cent above the best on their network. From
    each mark a line rises to the worst run, with a tick at the mean.

    >>> table = Table(("network", "method", "span", "bound"), [("town", "sa", 19, 17), ("town", "ip", 17, 17)])
    >>> [int(bar.get_height()) for bar in plot_comparison(table).patches]
    [19, 17]
    """
    table = comparison.table() if isinstance(comparison, Tabular) else comparison
    if not isinstance(table, Table) or not _compares_methods(table):
        raise InputError("plot_comparison draws what compare, experiment or reproduce returned.")
    values = _values_by_method(table)
    for sample in comparison._samples() if hasattr(comparison, "_samples") else ():
        if sample.values:
            values[sample.label][sample.network] = _Spread(min(sample.values), sample.mean, max(sample.values))
    bounds = {row["network"]: row.get("bound", row.get("optimum")) for row in table.to_dicts()}
    count = len(bounds) * len(values)
    has_spread = any(spread and spread.worst > spread.best for own in values.values() for spread in own.values())
    as_bars = (count <= _MOST_BARS and not has_spread) or "method" not in table.columns
    names = [style.label(network) for network in bounds]

    ax = style.axes(ax, width=min(12.0, max(7.0, 0.14 * count)), height=4.5 if as_bars else 5.5)
    if as_bars:
        handles = _draw_bars(ax, values, list(bounds))
        ax.set_ylabel(_noun_of(table))
    else:
        best = _best_values(values, bounds)
        names = [f"{name} ({style.rounded(value)})" for name, value in zip(names, best.values(), strict=True)]
        values, bounds = _above(best, values, bounds)
        handles = _draw_marks(ax, values, list(bounds)) + (
            [_draw_spreads(ax, values, list(bounds))] if has_spread else []
        )
        _per_cent_axis(ax, [*ax.dataLim.intervaly, *filter(None, bounds.values())])
        ax.set_ylabel(f"{_noun_of(table)}, above the best (in brackets)")
    levels = [
        [(at - _LEVEL_WIDTH / 2, bound), (at + _LEVEL_WIDTH / 2, bound)]
        for at, bound in enumerate(bounds.values())
        if bound is not None
    ]
    level_name = "bound" if "bound" in table.columns else "proved optimum"
    handles.append(ax.add_collection(LineCollection(levels, colors="black", linewidths=1.2, label=level_name)))
    ax.autoscale_view()

    slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if len(bounds) > _MOST_LEVEL_NAMES else {}
    ax.set_xticks(range(len(bounds)), names, **slant)
    letters = _LETTERS_PER_INCH * ax.bbox.width / ax.figure.dpi
    column_width = _LEGEND_KEY_WIDTH + max(len(handle.get_label()) for handle in handles)
    style.legend(ax, handles, columns=max(1, int(letters // column_width)))
    return ax


def _noun_of(table: Table, default: str = SPAN.name) -> str:
    """What is measured. The table of `compare` has that as a heading, and that of `experiment` in its caption."""
    for objective in OBJECTIVES.values():
        if objective.noun in table.columns or table.caption.startswith(f"The objective is {objective.goal}."):
            return objective.noun
    return OBJECTIVES[default].noun


def _compares_methods(table: Table) -> bool:
    columns = set(table.columns)
    return "network" in columns and ("method" in columns or columns.issuperset(_PAPER_COLUMNS))


def _values_by_method(table: Table) -> Values:
    """By method and network. The table of `reproduce` has a column for each method, and the others a row."""
    values: Values = {}
    for row in table.to_dicts():
        if "method" in row:
            own = {
                f"{row['method']} {row.get('settings', '')}".strip(): row["best" if "best" in row else table.columns[2]]
            }
        else:
            own = {method: row[method] for method in _PAPER_COLUMNS}
        for method, value in own.items():
            values.setdefault(method, {})[row["network"]] = None if value is None else _Spread(value, value, value)
    return values


def _best_values(values: Values, bounds: dict[str, Any]) -> dict[str, float]:
    return {
        network: min((spread.best for own in values.values() if (spread := own.get(network))), default=bound or 0)
        for network, bound in bounds.items()
    }


def _above(best: dict[str, float], values: Values, bounds: dict[str, Any]) -> tuple[Values, dict[str, Any]]:
    """All in per cent above the network's best value, so that large and small networks share a scale."""

    def scaled(value: Any, network: str) -> Any:
        return None if value is None else 100 * (relative_gap(value, best[network]) or 0)

    return {
        method: {
            network: spread and _Spread(*(scaled(value, network) for value in spread))
            for network, spread in own.items()
        }
        for method, own in values.items()
    }, {network: scaled(bound, network) for network, bound in bounds.items()}


def _places(values: Values, method: str, networks: list[str]) -> dict[float, _Spread | None]:
    """Where each of a method's values stands along the axis."""
    offset = ((list(values).index(method) + 0.5) / len(values) - 0.5) * _GROUP_WIDTH
    return {networks.index(network) + offset: spread for network, spread in values[method].items()}


def _draw_bars(ax: Any, values: Values, networks: list[str]) -> list[Any]:
    """Draw each method's bars, and return the legend's entries."""
    handles = []
    drawn: list[tuple[float, _Spread]] = []
    for k, method in enumerate(values):
        rounds_of_palette, colour_number = divmod(k, len(style.PALETTE))
        look: dict[str, Any] = {"facecolor": style.PALETTE[colour_number], "hatch": "//" * rounds_of_palette}
        places = _places(values, method, networks)
        spreads = {x: spread for x, spread in places.items() if spread}
        for x in places.keys() - spreads.keys():
            ax.text(x, 0, " no valid plan", rotation=90, ha="center", va="bottom", size=8)
        ax.bar(list(spreads), [spread.best for spread in spreads.values()], _GROUP_WIDTH / len(values), **look)
        drawn += spreads.items()
        handles.append(Patch(label=style.legend_name(method, _LONGEST_NAME), **look))
    for x, spread in drawn if len(drawn) <= _MOST_BARS else ():
        ax.annotate(
            style.rounded(spread.best),
            (x, spread.best),
            (0, 2),
            textcoords="offset points",
            ha="center",
            va="bottom",
            size=8,
        )
    if all(spread.best % 1 == 0 for _, spread in drawn):
        ax.yaxis.set_major_locator(style.whole_numbers())
    ax.margins(y=0.08)  # for the number above the highest bar
    return handles


def _draw_marks(ax: Any, values: Values, networks: list[str]) -> list[Any]:
    handles, has_gaps = [], False
    for k, method in enumerate(values):
        places = _places(values, method, networks)
        best = {x: spread.best for x, spread in places.items() if spread}
        look: dict[str, Any] = {"color": _COLOURS[k % len(_COLOURS)], "linestyle": "", "markersize": 4.5}
        name = style.legend_name(method, _LONGEST_NAME)
        handles += ax.plot(
            list(best), list(best.values()), marker=_MARKERS[k % len(_MARKERS)], label=name, zorder=3, **look
        )
        if missing := sorted(places.keys() - best.keys()):
            ax.plot(missing, [0.99] * len(missing), marker="x", transform=ax.get_xaxis_transform(), **look)
            has_gaps = True
    for at in range(1, len(networks), 2):
        ax.axvspan(at - 0.5, at + 0.5, color=style.NEAR_WHITE, linewidth=0, zorder=0)
    ax.set_xlim(-0.5, len(networks) - 0.5)
    ax.grid(axis="y", color=style.LIGHT_GREY, linewidth=0.6)
    return handles + [Line2D([], [], color=style.GREY, linestyle="", marker="x", label="no valid plan")] * has_gaps


def _draw_spreads(ax: Any, values: Values, networks: list[str]) -> Any:
    """Draw a line for each sample whose runs differ, and return the legend's entry."""
    for method, colour in zip(values, cycle(_COLOURS)):
        places = _places(values, method, networks)
        if spreads := {x: spread for x, spread in places.items() if spread and spread.worst > spread.best}:
            best, mean, worst = zip(*spreads.values(), strict=True)
            ax.vlines(list(spreads), best, worst, color=colour, linewidth=1.2)
            ax.plot(list(spreads), mean, color=colour, linestyle="", marker="_", markersize=5)
    return Line2D([], [], color=style.GREY, linestyle="", marker="+", markersize=9, label="mean and worst run")


def _per_cent_axis(ax: Any, extremes: list[float]) -> None:
    if max(map(abs, extremes)) > _WIDEST_LINEAR_SCALE:  # or one poor method, or a weak bound, would flatten the rest
        ax.set_yscale("symlog", linthresh=2, linscale=0.5)
        ax.yaxis.set_major_locator(SymmetricalLogLocator(linthresh=1, base=10, subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}%")
