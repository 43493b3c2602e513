"""What every objective must be able to say of a plan and of a certificate, with no solver."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, ClassVar

import networkx as nx

from ...model.compiling import compile_graph
from ...model.fingerprint import fingerprint
from ...model.network import Plan
from ...model.objectives import Objective, from_units
from ...model.table import Table
from ..plan import Violation, violations


class Checker:
    """One question: a network, an objective, and that objective's arguments.

    Except in `violations`, a plan must be valid and have a list for each cell.
    """

    objective: ClassVar[Objective]
    bound_names: ClassVar[tuple[str, ...]] = ("lower_bound",)
    """The keys under which a result claims its bound."""
    places_every_call: ClassVar[bool] = True
    """If so, no plan exists once a bound on the span is over the width."""
    keeps_every_separation: ClassVar[bool] = True
    """If not, some may be broken at a cost, and `graph` has only the hard ones."""

    def __init__(self, graph: nx.Graph, reach: int | None = None) -> None:
        self.graph = graph
        """The rules that every plan must keep."""
        self.network = compile_graph(graph, reach)
        self.arguments: dict[str, Any] = {}
        self.today: Plan | None = None
        """The plan that is on the air, if the question has one."""
        self.decimals = 0
        """Values are whole numbers of units, each 10 ** -decimals."""
        self.unfit: str | None = None
        """Why this question cannot be asked, and the remedy."""

    @property
    def ceiling(self) -> int:
        """If there is any plan, there is one of at most so many units. So a higher bound proves that there is none."""
        raise NotImplementedError

    def violations(self, plan: Any) -> Iterator[Violation]:
        return violations(self.graph, plan)

    def units(self, plan: Plan) -> int:
        """The plan's value, exactly."""
        raise NotImplementedError

    def value(self, plan: Plan) -> float:
        return from_units(self.units(plan), self.decimals)

    def shares(self, plan: Plan) -> dict[Hashable, float]:
        """What each cell adds to the value, for those that add anything. It is empty if the value is no sum."""
        return {}

    def pair_shares(self, plan: Plan) -> dict[tuple[Hashable, Hashable], float]:
        """What each pair of cells adds to the value, for all that could add something: 0 for those that do not."""
        return {}

    def figures(self, plan: Plan | None) -> dict[str, Any]:
        """What else a result says of its plan, under the keys that it is saved with."""
        return {}

    def tables(self, plan: Plan) -> dict[str, Table]:
        """Where the value comes from: a result's `details`, by their headings."""
        return {}

    def certified_bound(self, certificate: Any, most_steps: int | None = None) -> int:
        """The units that a certificate proves every plan to have. Raises `Refused` if it does not hold.

        `most_steps` asks for a smaller budget of work than the usual one.
        """
        from ..certificates.budget import MOST_STEPS, Budget
        from ..certificates.evidence import require

        require(isinstance(certificate, dict), "it is not an object")
        kind, kinds = certificate.get("kind"), self._kinds()
        if kind == "trivial":
            return 0
        require(isinstance(kind, str) and kind in kinds, "its kind is unknown")
        return kinds[kind](certificate, Budget(min(most_steps or MOST_STEPS, MOST_STEPS)))

    def _kinds(self) -> Mapping[str, Callable[..., int]]:
        """The check of each kind of certificate that bounds this objective. It takes one, and a `Budget`."""
        return {}

    def within(self, width: int) -> Checker | None:
        """The same question in a narrower spectrum, if the objective goes on to seek the least span."""
        return None

    def fingerprint(self) -> str:
        return fingerprint(self.network)
