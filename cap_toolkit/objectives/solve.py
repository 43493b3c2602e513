"""`solve`, `lower_bound`, `fea` and `decoder`: the public functions that run a method on a graph."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from ..model.attributes import require_simple_graph
from ..model.bound import Bound
from ..model.compiling import compile_graph
from ..model.errors import InputError, shown
from ..model.network import Ints, Network, Plan
from ..model.result import Result, describe_progress
from ..runtime import clock
from ..runtime.jit.second_core import compiling_ahead
from ..runtime.progress import live_line
from ..runtime.run import Run
from ..runtime.supervision import new_run, supervise
from . import part_of
from .first_run import usual_kernels
from .methods import require_method, require_rules
from .outcome import checked_result
from .questions import question, split_arguments
from .runs import ObjectiveRun

if TYPE_CHECKING:
    from ..heuristics.paper.orders import OrderDecoder

DEFAULT_SECONDS = 30.0
Callback = Callable[[Any], object]


def solve(
    graph: nx.Graph,
    method: str = "auto",
    *,
    objective: str = "span",
    time_limit: float = DEFAULT_SECONDS,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    start: Any = None,
    callback: Callback | None = None,
    progress: bool = False,
    **options: Any,
) -> Result:
    """Find the best plan, and a bound. An interrupt returns the best so far.

    `objective` is one of those in docs/problem.md. Among the `options`, "retunes" takes `today` and `max_span`.
    For the span, `method` is auto, search, fea, sa, koster, ip or sat; docs/methods.md has their `options`.
    `time_limit` is in wall-clock seconds. `workers` defaults to all cores, or to one under an `iterations`
    budget, which then makes the run repeatable. `start` is a result, a plan or the path of one: the answer is
    never worse. `callback` gets a `Progress` ten times a second and at the end; returning True stops the run.

    >>> from cap_toolkit import load
    >>> result = solve(load("dias-11"))
    >>> result.status, result.span, result.lower_bound
    ('optimal', 427, 427)
    """
    require_simple_graph(graph)  # first, so that swapped arguments are named as such
    arguments, options = split_arguments(objective, options)
    row = require_method(method, options, objective)
    if options.get("solver") is not None and not hasattr(options["solver"], "actualSolve"):
        raise InputError("solver must be a PuLP solver, such as pulp.HiGHS(msg=False).")
    if callback is not None and not callable(callback):
        raise InputError("callback must be a function that takes a Progress.")
    with live_line(progress) as show:
        work = row.load()
        run = start_run(graph, objective, time_limit, seed, iterations, workers, **arguments)
        require_rules(run.network, method, objective)
        if start is not None:
            from .start import begin_from  # with the readers and the checkers of certificates, which most runs spare

            begin_from(run, start, graph)

        def tick() -> None:
            show(describe_progress(run.progress(), run.checker.objective.noun))
            if callback and callback(run.progress()) is True:
                run.stop("callback")

        with compiling_ahead(usual_kernels(row.function) if run.workers > 1 else ()):
            supervise(run, work=lambda: work(run, **options), tick=tick)
        return checked_result(run, method, graph)


def start_run(
    graph: nx.Graph,
    objective: str,
    time_limit: float,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    **arguments: Any,
) -> ObjectiveRun:
    """Validate the question and the limits, and start the time."""
    kind = part_of(objective, "run").RUN
    started = clock.now()
    checker = question(graph, objective, **arguments)
    limits = time_limit, seed, iterations, workers
    return new_run(checker.graph, *limits, partial(kind, checker=checker), checker.network, started)


def lower_bound(graph: nx.Graph, *, time_limit: float = 1.0, workers: int | None = None) -> Bound:
    """The best bound that can be found in the time, with a certificate that `verify` rechecks.

    >>> from cap_toolkit import load
    >>> lower_bound(load("dias-18"))
    <Bound 200 (clique) on 8 cells>
    """
    return bound_run(graph, time_limit, workers).bound


def bound_run(graph: nx.Graph, time_limit: float, workers: int | None) -> Run:
    """The finished run behind `lower_bound`, which also says whether it was interrupted."""
    from .span.auto import seek_bound

    run: Run = new_run(graph, time_limit, seed=0, iterations=None, workers=workers)
    require_rules(run.network, "auto")
    with compiling_ahead(usual_kernels("span.auto:solve") if run.workers > 1 else ()):
        supervise(run, work=lambda: seek_bound(run), tick=lambda: None)
    return run


def fea(graph: nx.Graph, order: Iterable[Hashable] | None = None) -> Plan:
    """The paper's Algorithm 2: give each call in turn the lowest channel that fits.

    `order` names a cell once for each of its calls, with or without the fixed ones. The default is Algorithm 1.

    >>> from cap_toolkit import load
    >>> fea(load("six-cell"), [5, 3, 1, 3, 6, 6, 4, 5, 2, 5])
    {1: [1], 2: [10], 3: [3, 8], 4: [5], 5: [1, 11, 16], 6: [4, 9]}
    """
    from ..heuristics.paper.fea import first_fit_plan, starting_order

    network = compile_graph(graph)
    require_rules(network, "fea")
    cells = starting_order(network) if order is None else _order_of_free_calls(graph, network, list(order))
    return first_fit_plan(network, cells)


def decoder(graph: nx.Graph) -> OrderDecoder:
    """`fea`, compiled once for this network, for a search of your own over orders of the calls.

    `calls` has the cell of each call that is not fixed. An order is a permutation of ``range(len(calls))``.

    >>> from cap_toolkit import load
    >>> decode = decoder(load("six-cell"))
    >>> decode.calls
    [1, 2, 3, 3, 4, 5, 5, 5, 6, 6]
    >>> order = [5, 2, 0, 3, 8, 9, 4, 6, 1, 7]
    >>> decode.span(order), decode.plan(order)[5], decode.spans([order, order]).tolist()
    (16, [1, 11, 16], [16, 16])
    """
    from ..heuristics.paper.orders import OrderDecoder

    network = compile_graph(graph)
    require_rules(network, "fea")
    return OrderDecoder(network)


def _order_of_free_calls(graph: nx.Graph, network: Network, order: list[Hashable]) -> Ints:
    """The user's order, with cells by position. If it names a cell's fixed calls too, they are its first mentions."""
    for label in order:
        if label not in graph:
            raise InputError(f"The order names {shown(label)}, which is not a cell of the network.")
    mentions = Counter(order)
    mentions_to_skip = {}
    for label, demand, free in zip(network.labels, network.demand, network.free_demand, strict=True):
        if mentions[label] not in (demand, free):
            raise InputError(
                f"The order names cell {shown(label)} {mentions[label]} times. "
                f"Name it once for each of its {demand} calls."
            )
        mentions_to_skip[label] = mentions[label] - free
    position = {label: cell for cell, label in enumerate(network.labels)}
    cells = []
    for label in order:
        if mentions_to_skip[label]:
            mentions_to_skip[label] -= 1
        else:
            cells.append(position[label])
    return np.array(cells, dtype=np.int64)
