"""The comparator: each method's span beside the best bound, with a verdict."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import networkx as nx

from ..display.progress import live_line
from ..exact.size import TooLarge
from ..model.attributes import whole
from ..model.bound import Bound
from ..model.errors import InputError
from ..model.network import compile_graph
from ..model.result import Result, relative_gap
from ..model.table import Table, Tabular
from ..solving.methods import METHODS, require_method
from ..solving.solve import solve
from .contenders import attempt, is_built_in, named_methods, named_networks

_LISTED_FAULTS = 10


class Row(NamedTuple):
    """One method on one network.

    `verdict` is optimal, suboptimal (above a proven optimum), open (above the bound, with the optimum unknown),
    contradiction (an invalid plan, or a span under a bound), infeasible, no plan, or refused (too large).
    """

    network: str
    method: str
    span: int | None
    lower_bound: int
    source: str
    gap: float | None
    seconds: float | None
    verdict: str
    message: str
    details: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Comparison(Tabular):
    """`bounds` has the best bound of each network, and `results` the results of the built-in methods."""

    rows: list[Row] = field(default_factory=list)
    bounds: dict[str, Bound] = field(default_factory=dict)
    results: dict[tuple[str, str], Result] = field(default_factory=dict)
    interrupted: bool = False

    @property
    def ok(self) -> bool:
        """Whether there is no contradiction."""
        return all(row.verdict != "contradiction" for row in self.rows)

    @property
    def all_optimal(self) -> bool:
        return not self.interrupted and all(row.verdict == "optimal" for row in self.rows)

    def table(self) -> Table:
        details = {detail for row in self.rows for detail in row.details}
        notes = [
            f"{name}: {bound}"
            for name, bound in self.bounds.items()
            if len(self.bounds) <= 3 and str(bound) not in details
        ]
        notes += [f"{row.network}, {row.method}: {detail}" for row in self.rows for detail in row.details]
        columns = ("network", "method", "span", "bound", "source", "gap", "seconds", "verdict")
        return Table(
            columns,
            [(*row[:7], row.message) for row in self.rows],
            "\n".join(notes + ["Interrupted."] * self.interrupted),
        )

    def to_pandas(self) -> Any:
        return Table(Row._fields, self.rows).to_pandas()

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} rows: {sum(row.verdict == 'optimal' for row in self.rows)} optimal>"


class _Entry(NamedTuple):
    """A span to judge. A claim has no plan behind it."""

    span: int | None
    seconds: float | None = None
    details: tuple[str, ...] = ()
    fate: str = ""


def compare(
    networks: Any,
    methods: Any = ("sa", "ip"),
    *,
    claim: int | None = None,
    time_limit: float = 10.0,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Judge methods against the best bound and the best plan that `auto` finds, once for each network.

    `networks` is a graph, a name or a path, or a list or dict of them. A method is the name of one of ours;
    a function ``f(graph)`` that returns a plan, and may also take `seed` and `time_limit`; or a finished plan,
    result or file. A dict gives the methods names. `claim` is a published span to judge. The limits hold for
    each method, and each of the `options` goes to the methods that have it.

    >>> compare("six-cell", ["fea", "sa"]).rows[1].message
    'proved optimal'
    """
    graphs, contenders = named_networks(networks), named_methods(methods)
    ours = [method for method in contenders.values() if is_built_in(method)]
    for option in options:
        if not any(option in METHODS[method].options for method in ours):
            require_method(ours[0] if ours else "auto", [option])
    if claim is not None:
        claim = whole(claim, "claim")
        if len(graphs) != 1:
            raise InputError("A claim is about one network. Compare one at a time.")
    for graph in graphs.values():
        compile_graph(graph)
    limits = {"time_limit": time_limit, "seed": seed, "iterations": iterations, "workers": workers}
    comparison = Comparison()
    with live_line(progress) as show:
        for name, graph in graphs.items():
            show(f"{name}: comparing")
            try:
                _compare_one(comparison, name, graph, contenders, claim, limits, options)
            except KeyboardInterrupt:
                return Comparison(comparison.rows, comparison.bounds, comparison.results, interrupted=True)
    return comparison


def _compare_one(
    comparison: Comparison,
    name: str,
    graph: nx.Graph,
    contenders: Mapping[str, Any],
    claim: int | None,
    limits: dict[str, Any],
    options: Mapping[str, Any],
) -> None:
    """Add a network's rows. After an interrupt, those of the methods that ran are still added."""
    competes = "auto" in contenders.values()  # else the reference need not keep to the methods' iteration budget
    results = [solve(graph, "auto", **limits if competes else limits | {"iterations": None})]
    entries: dict[str, _Entry] = {}
    try:
        for label, method in contenders.items():
            if results[-1].stop_reason == "interrupted":
                break
            if not is_built_in(method):
                _, span, faults, seconds = attempt(graph, method, seed=limits["seed"], time_limit=limits["time_limit"])
                more = [f"… and {len(faults) - _LISTED_FAULTS:,} more violations."] * (len(faults) > _LISTED_FAULTS)
                entries[label] = _Entry(span, seconds, (*faults[:_LISTED_FAULTS], *more), "invalid" if faults else "")
                continue
            own = {option: value for option, value in options.items() if option in METHODS[method].options}
            try:
                result = results[0] if method == "auto" else solve(graph, method, **limits, **own)
            except TooLarge as refusal:
                entries[label] = _Entry(None, None, (str(refusal),), "refused")
                continue
            results.append(result)
            comparison.results[name, label] = result
            entries[label] = _Entry(result.span, result.seconds, result.notes)
    finally:
        bound = max((result.bound for result in results), key=lambda each: (each.value, each.kind != "solver"))
        spans = [results[0].span, *(entry.span for entry in entries.values())]
        best = min((span for span in spans if span is not None), default=None)
        if claim is not None:
            entries["claimed span"] = _Entry(claim, fate="claim")
        comparison.bounds[name] = bound
        infeasible = any(result.status == "infeasible" for result in results)
        for label, entry in entries.items():
            verdict, message = _verdict(entry, bound.value, best, infeasible)
            under = entry.span is not None and verdict == "contradiction"
            gap = None if under else relative_gap(entry.span, bound.value)
            details = (*entry.details, bound.explanation) if under else entry.details
            comparison.rows.append(
                Row(name, label, entry.span, bound.value, bound.source, gap, entry.seconds, verdict, message, details)
            )
    if results[-1].stop_reason == "interrupted":
        raise KeyboardInterrupt


def _verdict(entry: _Entry, bound: int, best: int | None, infeasible: bool) -> tuple[str, str]:
    if entry.fate == "invalid":
        return "contradiction", "contradiction: the plan is invalid"
    if entry.fate == "refused":
        return "refused", "refused: too large"
    if entry.span is None:
        return ("infeasible", "proved infeasible") if infeasible else ("no plan", "no plan")
    if entry.span < bound:
        return (
            "contradiction",
            f"{'impossible' if entry.fate == 'claim' else 'contradiction'}: {bound - entry.span} under the bound",
        )
    if infeasible:
        return "contradiction", "impossible: no plan fits the spectrum"
    if best != bound:
        if entry.span == bound:
            return "open", "at the bound, but no such plan is known"
        return "open", f"{entry.span - bound} above the bound; optimum unknown"
    return (
        ("optimal", "proved optimal")
        if entry.span == bound
        else ("suboptimal", f"{entry.span - bound} above the optimum")
    )
