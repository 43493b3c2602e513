"""The verdict and the bottleneck, in plain words.

They are written from what the checkers found, and repeat no claim of the result that those did not confirm.
The word "optimal" appears only where they proved it.
"""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ..checking.verification import Verification
from ..model.bound import Bound
from ..model.explanations import explain, joined
from ..model.objectives import OBJECTIVES
from ..model.words import counted
from .plan_view import PlanView

_MOST_FAULTS_LISTED = 20
_MOST_ALWAYS_MARKED = 30
_MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


@dataclass(frozen=True)
class Verdict:
    """A headline, the sentences that back it, and a few figures. The `tone` is proved, valid, warning or refused."""

    tone: str
    headline: str
    sentences: list[str]
    figures: dict[str, float] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


class Bottleneck(NamedTuple):
    """The cells behind a rechecked bound, and what they force. The rest is for a reader who asks how it is proved."""

    cells: tuple[Hashable, ...]
    forced: str
    explanation: str = ""
    price_heading: str = ""
    prices: dict[Hashable, float] | None = None

    def to_mark(self, view: PlanView) -> set[int]:
        """The numbers of its cells, or none if they are all, or most and many: so many marks would tell nothing."""
        cells, total = set(self.cells), len(view.cells)
        if len(cells) == total > 1 or len(cells) > max(_MOST_ALWAYS_MARKED, total / 2):
            return set()
        return {number for number, each in enumerate(view.cells) if each.cell in cells}


def give_verdict(view: PlanView) -> Verdict:
    found = view.found
    if not found.ok:
        return _refusal(found)
    if found.value is None:
        return _no_plan(view)
    objective, value, bound = view.objective, found.value, found.value_bound
    proof = f"It is proved that any plan{_within(view)} {objective.predicate(bound, at_least=True)}."
    if found.optimal:
        proof = proof if bound else "No plan can do better."
    elif not view.claims.get("certificate"):
        proof = "No proof came with it, so a better plan may exist."
    elif found.gap_is_wide:
        proof = proof if bound else "No lower bound above 0 is proved here."
        if not found.unchecked:
            proof += " The gap is wide: the plan may be far from the best, or the bound may be weak."
    else:
        proof += f" So a better plan could save at most {round(value - bound, view.checker.decimals):,}."
    if found.shortest:
        proof += " No plan that is as good has a shorter span."
    figures = {objective.noun: value, **({"lower bound": bound} if bound else {})}
    if view.last_channel is None:
        figures["span"] = found.span or 0
    if view.leaves_calls_out:
        figures["calls served"] = sum(len(cell.channels) for cell in view.cells)
    tone, word = ("proved", "optimal") if found.optimal else ("valid", "valid")
    sentences = [_rules_kept(view), *_changes(view), proof, *found.unchecked]
    return Verdict(tone, f"This plan is {word}: it {objective.predicate(value)}", sentences, figures)


def _within(view: PlanView) -> str:
    """Words to follow "any plan". A bound holds only within the limits of its question."""
    return view.found.within or ("" if view.last_channel is None else " within the band")


def _rules_kept(view: PlanView) -> str:
    """It names only the rules that the network has, since no other was checked."""
    cells = view.cells
    has_rule = {
        "every separation" if view.checker.keeps_every_separation else "every hard separation": True,
        "the duplex distances": any(cell.partner for cell in cells),
        "the band": view.last_channel is not None,
        "the blocked channels": view.blocked or any(cell.blocked for cell in cells),
        "the allowed channels": any(cell.allowed is not None for cell in cells),
        "the fixed channels": any(cell.fixed for cell in cells),
    }
    served = "The plan gives every cell all the channels that it needs."
    if view.leaves_calls_out:
        served = f"The plan is short of channels in {counted(sum(cell.missing > 0 for cell in cells), 'cell')}."
    no_band = " The network has no last channel, so no upper limit was checked." if view.last_channel is None else ""
    return f"{served} It respects {joined([rule for rule, has in has_rule.items() if has])}.{no_band}"


def _changes(view: PlanView) -> list[str]:
    retunes = [cell.retunes for cell in view.cells if cell.retunes]
    if not retunes:
        return []
    on_air = counted(sum(len(cell.today or ()) for cell in [*view.cells, *view.gone]), "transmitter")
    return [f"It retunes {sum(retunes):,} of today's {on_air}, in {counted(len(retunes), 'cell')}."]


def _refusal(found: Verification) -> Verdict:
    # The checker quotes a false status. Someone who skims the page must not come away with that word.
    false_status = "It claims to be the best possible, but its plan and its certificate do not show that."
    faults = [false_status if "optimal" in problem.lower() else problem for problem in found.problems]
    faults += map(str, found.violations[:_MOST_FAULTS_LISTED])
    if len(found.violations) > _MOST_FAULTS_LISTED:
        faults.append(f"… and {len(found.violations) - _MOST_FAULTS_LISTED:,} more.")
    if found.violations:
        broken = f"It breaks this network's rules in {counted(len(found.violations), 'place')}."
        return Verdict("refused", "This plan is not valid", [f"{broken} Do not put it on the air."], faults=faults)
    sentences = ["What it claims does not hold for this network."]
    if found.span is not None:
        sentences.append("The plan itself breaks no rule of the network, but nothing is proved about how good it is.")
    return Verdict("refused", "This result fails its check", sentences, faults=faults)


def _no_plan(view: PlanView) -> Verdict:
    found = view.found
    figures: dict[str, float] = {"span needed, at least": found.lower_bound} if found.lower_bound else {}
    band = None if view.last_channel is None else view.last_channel - view.first_channel + 1
    if limits := [limit for limit in (band, found.max_span) if limit is not None]:
        figures["span available"] = min(limits)
    remedy = "Open more channels, lower the demand or the separations, or ask for a plan that may leave calls out."
    if found.infeasible:
        proof = "It is proved that the channels available cannot hold every call."
        return Verdict("warning", f"No plan fits{_within(view)}", [proof, remedy], figures)
    if view.claims.get("status") == "infeasible":
        doubt = "That rests on the solver's word, and could not be rechecked."
        return Verdict("warning", "No plan was found, and a solver says that none fits", [doubt, remedy], figures)
    sentences = ["The result holds no plan, and does not prove that there is none. A longer run may find one."]
    return Verdict("warning", "There is no plan yet", sentences, figures)


def find_bottleneck(view: PlanView) -> Bottleneck | None:
    """The cells of the certificate, if it proves something. Under a wide gap they are not what holds the plan back."""
    found = view.found
    if found.lower_bound and view.claims.get("span_certificate"):
        bound, proven = Bound(view.claims["span_certificate"]), found.lower_bound
    elif found.value_bound and not found.gap_is_wide:
        bound, proven = Bound(view.claims["certificate"], objective=found.objective), found.value_bound  # type: ignore[assignment]
    else:
        return None
    if bound.kind == "solver":  # what was proved is the weaker bound that it carries
        bound = Bound(bound.certificate["checkable"], objective=bound.objective)
    if bound.kind == "trivial" or not bound.certificate.get("cells"):
        return None
    forced = f"any plan{_within(view)} {OBJECTIVES[bound.objective].predicate(proven, at_least=True)}"
    if found.infeasible:
        forced = f"no plan fits{_within(view)}"
        if not found.lower_bound:  # the bound is above any plan's value, and means nothing as a figure
            return Bottleneck(bound.cells, forced)
    with suppress(*_MALFORMED):  # the proof holds, but someone may have edited a field that only explains it
        prices = {cell: float(price) for cell, price in bound.prices.items()}
        return Bottleneck(bound.cells, forced, explain(bound, found.within), bound.table().columns[1], prices)
    return Bottleneck(bound.cells, forced)
