"""The rules that a network can have, beyond "neighbours use different channels".

Each method, search, bound and reduction lists the rules that it *honours*, and is never given a network with another.
So a new row in `RULES` is refused by all of them, until each is taught the rule and names it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from .errors import InputError

if TYPE_CHECKING:  # the tables of methods are read by `--help`, which loads no numpy
    from .network import Network


class NotHonoured(InputError):
    """The network has a rule that the method cannot keep."""


class Rule(NamedTuple):
    """`words` completes the sentence "This network has ..."."""

    words: str
    is_in: Callable[[Network], bool]


Rules = tuple[Rule, ...]

SEPARATIONS = Rule("separations above 1", lambda network: network.widest_separation > 1)
BLOCKED_EVERYWHERE = Rule("channels that are blocked for every cell", lambda network: bool(network.blocked_everywhere))
BARRED_IN_CELLS = Rule(
    "cells with blocked, allowed or fixed channels of their own", lambda network: network.has_own_bars
)
DUPLEX = Rule("duplex pairs", lambda network: bool(network.duplex))
RULES: Rules = (SEPARATIONS, BLOCKED_EVERYWHERE, BARRED_IN_CELLS, DUPLEX)

SEPARATIONS_AND_BARS: Rules = (SEPARATIONS, BLOCKED_EVERYWHERE, BARRED_IN_CELLS)
"""What is honoured by code that reads the separations and the barred ranges of a `Network`. No new rule joins it."""
WITH_DUPLEX: Rules = (*SEPARATIONS_AND_BARS, DUPLEX)


def unknown_rules(network: Network, honours: Rules) -> list[Rule]:
    """The network's rules that are not among those honoured."""
    return [rule for rule in RULES if rule not in honours and rule.is_in(network)]


def can_take(network: Network, honours: Rules) -> bool:
    return not unknown_rules(network, honours)


def require_honoured(network: Network, kind: str, name: str, honours: Mapping[str, Rules]) -> None:
    """Refuse a network to the row `name` of a table, whose rows are of a `kind` such as "method"."""
    if unknown := unknown_rules(network, honours[name]):
        able = [repr(other) for other, rules in honours.items() if can_take(network, rules)]
        remedy = f"Use {' or '.join(able)} instead." if able else f"No {kind} honours all of this network's rules."
        words = " and ".join(rule.words for rule in unknown)
        raise NotHonoured(f"This network has {words}, which the {kind} {name!r} does not honour. {remedy}")
