"""The shared state of one run: its limits, and the best plan and bound so far."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import networkx as nx

from ..checking.plan import violations
from ..model.bound import Bound, make_bound
from ..model.network import Ints, Network
from ..model.restricted_bounds import restricted_bound
from ..model.result import CountProgress, Progress
from ..model.table import Table
from . import clock


@dataclass
class Run:
    """Methods post what they find here at once, so an interrupt or a crash loses nothing. Safe across threads.

    `started` and `deadline` are readings of `clock.now`. A plan is held as `channels`, one for each free call.

    The best plan has the least `value`, and then the least span. The value is the span itself, unless a subclass
    has a `value_of` of its own. It is always a whole number, in the same units as `bound.units`.
    """

    graph: nx.Graph
    network: Network
    started: float
    deadline: float
    seed: int = 0
    iterations: int | None = None
    workers: int = 1

    channels: Ints | None = None
    value: int | None = None
    span: int | None = None
    plan_source: str | None = None
    """The part that found the best plan."""
    stop_reason: str | None = None
    """Why the run was told to stop, if it was."""
    failed: bool = False
    """Whether an outside solver failed."""
    trace: list[Progress | CountProgress] = field(default_factory=list)
    run_spans: list[int] = field(default_factory=list)
    history: Table | None = None
    notes: list[str] = field(default_factory=list)
    fewest_unplaced: int | None = None
    """The fewest calls that an attempt to fit the spectrum has left without a channel."""

    def __post_init__(self) -> None:
        # `bound` may rest on a solver's word. `checkable_bound` is the best one that `verify` can recheck.
        self.bound = self.checkable_bound = make_bound("trivial", int(self.network.demand.any()))
        self._rank = 0
        self._lock = threading.RLock()

    @property
    def seconds_left(self) -> float:
        return self.deadline - clock.now()

    @property
    def expired(self) -> bool:
        """Whether the time is up, or the run was told to stop."""
        return self.stop_reason is not None or self.seconds_left <= 0

    def value_of(self, channels: Ints) -> int:
        return self.network.span(channels)

    def unplaced(self, channels: Ints) -> int:
        """The calls that keep these channels from being a plan."""
        return int((channels >= self.network.width).sum())

    @property
    def ceiling(self) -> int:
        """The largest value that a plan can have."""
        return self.network.width

    @property
    def target(self) -> int:
        """The largest value that would be an improvement."""
        return self.ceiling if self.value is None else self.value - 1

    @property
    def proved(self) -> bool:
        """Whether the bound rules out any improvement: the plan is optimal, or no plan fits the spectrum."""
        return self.bound.units > self.target

    def over(self) -> bool:
        """Whether a method should return now."""
        return self.expired or self.proved

    def stop(self, reason: str) -> None:
        """Tell every method to return. The first reason is kept."""
        with self._lock:
            self.stop_reason = self.stop_reason or reason

    def note(self, text: str) -> None:
        """Add a sentence for the user to the result, once."""
        with self._lock:
            if text not in self.notes:
                self.notes.append(text)

    def solver_failed(self, solver: str, error: Exception) -> None:
        """Note the failure of an outside solver. Other methods may go on."""
        self.failed = True
        self.note(f"{solver} failed: {str(error).rstrip('.')}. The result holds what was found without it.")

    def progress(self) -> Progress | CountProgress:
        return Progress(seconds=clock.now() - self.started, span=self.span, lower_bound=self.bound.value)

    def best(self) -> tuple[Ints | None, str | None, Bound, Progress | CountProgress]:
        """The plan, the part that found it, the bound and their figures, all as they were at one moment."""
        with self._lock:
            return self.channels, self.plan_source, self.bound, self.progress()

    def offer(self, channels: Ints, source: str, rank: int = 0) -> None:
        """Keep a plan if it is the best yet. The lower rank wins a tie, whichever thread is first."""
        if unplaced := self.unplaced(channels):
            self.came_near(unplaced)
            return
        value, span = self.value_of(channels), self.network.span(channels)
        with self._lock:
            if self.value is None or (value, span, rank) < (self.value, self.span, self._rank):
                self.channels, self.value, self.span, self._rank = channels.copy(), value, span, rank
                self.plan_source = source
                self._record()

    def offer_checked(self, channels: Ints, source: str) -> bool:
        """Offer an outside solver's plan, unless it is invalid. Returns whether it is valid."""
        if len(channels) != self.network.free_calls or any(violations(self.graph, self.network.plan(channels))):
            return False
        self.offer(channels, source)
        return True

    def came_near(self, unplaced: int) -> None:
        """Report an attempt that left this many calls without a channel."""
        with self._lock:
            if unplaced:
                self.fewest_unplaced = min(unplaced, self.fewest_unplaced or unplaced)

    def prove(self, bound: Bound) -> None:
        """Keep a bound if it is the best yet. One that can be rechecked wins a tie."""
        with self._lock:
            if bound.kind != "solver" and bound.units > self.checkable_bound.units:
                self.checkable_bound = bound
            best = max(self.checkable_bound, self.bound, bound, key=lambda each: each.units)
            if best is not self.bound:
                self.bound = best
                self._record()

    def prove_by_solver(self, solver: str, value: int, cells: Iterable[int]) -> None:
        """Take a solver's word that some cells need a span of `value`."""
        self.prove(restricted_bound(self.graph, self.network, "solver", value, sorted(cells), solver=solver))

    def in_threads(self, jobs: list[Callable[[], object]]) -> None:
        """Run jobs side by side. If one fails, the others stop and its error is raised."""
        errors: list[BaseException] = []

        def guarded(job: Callable[[], object]) -> None:
            try:
                job()
            except BaseException as error:
                errors.append(error)
                self.stop("solver_failed")

        threads = [threading.Thread(target=guarded, args=(job,), daemon=True) for job in jobs[1:]]
        for thread in threads:
            thread.start()
        guarded(jobs[0])
        for thread in threads:
            thread.join()
        if errors:
            raise errors[0]

    def _record(self) -> None:
        """Add a point to the trace. A checked plan outranks a solver's word."""
        if self.value is not None and self.bound.kind == "solver" and self.bound.units > self.value:
            self.note(f"A valid plan contradicts {self.bound.source}, so that bound was dropped.")
            self.bound = self.checkable_bound
        self.trace.append(self.progress())
