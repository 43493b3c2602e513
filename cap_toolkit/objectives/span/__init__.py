"""The table of methods. A new method is one file in this folder and one row here."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import NamedTuple

from ...model.errors import InputError, shown, suggestion


class Method(NamedTuple):
    """A file of this folder whose function `solve` takes a `Run` and the method's `options`.

    A `one_pass` method ends by itself at once, so it has no use for a time limit or an iteration budget.
    """

    module: str
    options: tuple[str, ...] = ()
    one_pass: bool = False

    def load(self) -> Callable[..., None]:
        """The method's function. It is imported only now, so that the table itself costs nothing to read."""
        return import_module(f".{self.module}", __name__).solve


_ANNEALING_OPTIONS = (
    "runs",
    "initial_temperature",
    "final_temperature",
    "cooling",
    "moves_per_step",
    "undo_rejected",
    "stop_at_bound",
    "fit_cooling",
)
METHODS = {
    "auto": Method("auto", ("searches",)),
    "search": Method("search", ("searches",)),
    "fea": Method("fea", one_pass=True),
    "sa": Method("sa", _ANNEALING_OPTIONS),
    "koster": Method("koster", ("solver",)),
    "ip": Method("ip", ("solver", "warm_start")),
    "sat": Method("sat", ("warm_start",)),
}


def require_method(method: object, options: Iterable[str] = ()) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"There is no method {shown(method)}. {suggestion(method, METHODS)}")
    for option in options:
        if option not in METHODS[method].options:
            owners = [name for name, row in METHODS.items() if option in row.options]
            known = [*METHODS[method].options, "time_limit", "seed", "iterations", "workers", "start"]
            remedy = f"It belongs to {' and '.join(owners)}." if owners else suggestion(option, known)
            raise InputError(f"The method {method} has no option {option!r}. {remedy}")
