"""A method is one file in its objective's folder, and one row of that folder's METHODS."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from ..model.errors import InputError, shown, suggestion
from ..model.objectives import OBJECTIVES, SPAN
from ..model.rules import Rules, require_honoured
from . import part_of

if TYPE_CHECKING:
    from ..model.network import Network


class Method(NamedTuple):
    """`function` is "module:name" within objectives/. It takes a run and the method's `options`.

    A `one_pass` method ends by itself at once, so it has no use for a time limit or an iteration budget.
    """

    function: str
    options: tuple[str, ...] = ()
    one_pass: bool = False
    needs: str | None = None
    """An optional package without which the method cannot run."""
    honours: Rules = ()
    """The rules that it keeps. It is refused a network with any other."""

    def load(self) -> Callable[..., None]:
        """It is imported only now, so that the table itself costs nothing to read."""
        return pkgutil.resolve_name(f"{__package__}.{self.function}")


def methods_of(objective: str = SPAN.name) -> dict[str, Method]:
    return part_of(objective).METHODS


def require_method(method: object, options: Iterable[str] = (), objective: str = SPAN.name) -> Method:
    """The method's row, if the objective has that method and it has those options."""
    methods = methods_of(objective)
    if not isinstance(method, str) or method not in methods:
        scope = "" if objective == SPAN.name else f" for the objective {objective!r}"
        raise InputError(f"There is no method {shown(method)}{scope}. {suggestion(method, methods)}")
    for option in options:
        if option not in methods[method].options:
            owners = [name for name, row in methods.items() if option in row.options]
            owners += [f"the objective {name!r}" for name, row in OBJECTIVES.items() if option in row.arguments]
            known = [*methods[method].options, "objective", "time_limit", "seed", "iterations", "workers", "start"]
            remedy = f"It belongs to {' and '.join(owners)}." if owners else suggestion(option, known)
            raise InputError(f"The method {method} has no option {option!r}. {remedy}")
    return methods[method]


def require_rules(network: Network, method: str, objective: str = SPAN.name) -> None:
    """Refuse a network that has a rule which the method does not honour, and name the methods that do."""
    require_honoured(network, "method", method, {name: row.honours for name, row in methods_of(objective).items()})
