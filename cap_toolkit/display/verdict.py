"""The report's verdict, in plain words.

It is written from what the checkers found, and repeats no claim of the result that they did not confirm.
The word "optimal" appears only where they proved it.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..checking.verification import Verification
from ..model.bound import Bound
from ..model.explanations import reasons
from .plan_view import PlanView

_MOST_FAULTS_LISTED = 20
_MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
_RULES_KEPT = "It keeps every separation, and respects the band and all blocked and fixed channels."
_DEMAND_MET = "gives every cell all the channels that it needs"


@dataclass(frozen=True)
class Verdict:
    """A headline, the sentences that back it, and a few figures, each under its name.

    `tone` sets the colour: proved, valid, warning or refused.
    """

    tone: str
    headline: str
    sentences: list[str]
    figures: Mapping[str, float] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Bottleneck:
    """The cells behind a rechecked bound, and what they force. `costs` are as in `Bound`, and may be empty."""

    cells: tuple[Hashable, ...]
    sentences: list[str]
    costs: dict[Hashable, float] = field(default_factory=dict)


def amount(number: float, noun: str) -> str:
    """A number with its noun.

    >>> amount(1, "call"), amount(1200, "call")
    ('1 call', '1,200 calls')
    """
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def give_verdict(found: Verification, view: PlanView, claims: Mapping[str, Any]) -> Verdict:
    """The verdict on a result. Of its `claims`, only the limit on the span and a solver's "infeasible" are read."""
    if not found.ok:
        return _refusal(found)
    if found.span is None:
        return _no_plan(found, view, claims)
    if found.aim == "retunes":
        return _replanned(found, view, _within_max_span(claims))
    if found.aim == "unserved":
        return _served(found, view)
    return _planned(found, found.span)


def _refusal(found: Verification) -> Verdict:
    faults = [_without_the_word_optimal(problem) for problem in found.problems]
    faults += [str(violation) for violation in found.violations[:_MOST_FAULTS_LISTED]]
    if len(found.violations) > _MOST_FAULTS_LISTED:
        faults.append(f"… and {len(found.violations) - _MOST_FAULTS_LISTED:,} more.")

    if found.violations:
        headline = "This plan is not valid"
        sentences = [
            f"It breaks this network's rules in {amount(len(found.violations), 'place')}. Do not put it on the air.",
            "It may have been made for another network, or for this one before a change.",
        ]
    else:
        headline = "This result fails its check"
        sentences = [
            "What it claims does not hold for this network. It may be for another network, or have been edited."
        ]
        if found.span is not None:
            sentences.append(
                "The plan itself breaks no rule of the network, but nothing is proved about how good it is."
            )
    return Verdict("refused", headline, sentences, faults=faults)


def _without_the_word_optimal(problem: str) -> str:
    """The checker quotes a false status. Someone who skims the page must not come away with that word."""
    if "optimal" in problem.lower():
        return "It claims to be the best possible, but its plan and its certificate do not show that."
    return problem


def _no_plan(found: Verification, view: PlanView, claims: Mapping[str, Any]) -> Verdict:
    room = None if view.last_channel is None else view.last_channel - view.first_channel + 1
    limit = "the band"
    remedy = "Widen the band or lower the demand, or use cap-toolkit serve to place as many calls as fit."
    max_span = _max_span(claims)
    if max_span is not None and (room is None or max_span < room):
        room, limit = max_span, f"a span of {max_span:,}"
        remedy = "Allow a longer span, or lower the demand."

    figures = {"span needed, at least": found.lower_bound} if found.lower_bound else {}
    if room is not None:
        figures["span available"] = room
    if found.infeasible:
        if room is not None and found.lower_bound > room:
            proof = (
                f"It is proved that any plan needs a span of at least {found.lower_bound:,}, "
                f"and only {room:,} is available."
            )
        else:
            proof = "It is proved that the channels available cannot hold every call."
        return Verdict("warning", f"No plan fits {limit}", [proof, remedy], figures)
    if claims.get("status") == "infeasible":
        doubt = f"A solver reported that no plan fits {limit}. That rests on its word, and could not be rechecked."
        return Verdict("warning", "No plan was found, and a solver says that none fits", [doubt, remedy], figures)
    sentences = ["The result holds no plan, and does not prove that there is none. A longer run may find one."]
    return Verdict("warning", "There is no plan yet", sentences, figures)


def _max_span(claims: Mapping[str, Any]) -> int | None:
    """The limit that `replan` was given, if any."""
    return claims.get("max_span") if claims.get("aim") == "retunes" else None


def _within_max_span(claims: Mapping[str, Any]) -> str:
    """Words to follow "plan". A bound on retunes holds only within the span that `replan` was allowed."""
    max_span = _max_span(claims)
    return "" if max_span is None else f" within a span of {max_span:,}"


def _planned(found: Verification, span: int) -> Verdict:
    sentences = [f"The plan {_DEMAND_MET}. {_RULES_KEPT}"]
    figures = {"span": span, "lower bound on the span": found.lower_bound}
    if found.optimal:
        sentences.append("It is proved that no valid plan has a shorter span.")
        return Verdict("proved", f"This plan is optimal, with a span of {amount(span, 'channel')}", sentences, figures)

    if found.lower_bound:
        sentences.append(
            f"It is proved that no plan has a span below {found.lower_bound:,}, "
            f"so a better one could save at most {amount(span - found.lower_bound, 'channel')}."
        )
    else:
        sentences.append("No proof came with it, so a plan with a shorter span may exist.")
        del figures["lower bound on the span"]
    headline = f"This plan is valid, with a span of {amount(span, 'channel')}"
    return Verdict("valid", headline, sentences + found.unchecked, figures)


def _replanned(found: Verification, view: PlanView, within: str) -> Verdict:
    retunes = sum(cell.retunes for cell in view.cells)
    retuned_cells = sum(cell.retunes > 0 for cell in view.cells)
    on_air = sum(len(cell.today or ()) for cell in [*view.cells, *view.gone])
    sentences = [f"The new plan {_DEMAND_MET}. {_RULES_KEPT}"]
    if retunes:
        sentences.append(
            f"It retunes {retunes:,} of today's {amount(on_air, 'transmitter')}, in {amount(retuned_cells, 'cell')}."
        )
    figures = {"retunes": retunes, "lower bound on retunes": found.count_bound, "span": found.span or 0}
    outcome = amount(retunes, "retune") if retunes else "no retunes"
    if found.optimal:
        if retunes:
            sentences.append(f"It is proved that no valid plan{within} needs fewer retunes.")
        if found.span != found.lower_bound:
            sentences.append("Optimal refers to the retunes alone: a plan with a shorter span may exist.")
        return Verdict("proved", f"This re-plan is optimal, with {outcome}", sentences, figures)

    if found.count_bound:
        sentences.append(
            f"It is proved that any plan{within} needs at least {amount(found.count_bound, 'retune')}, "
            f"so a better one could save at most {retunes - found.count_bound:,}."
        )
    else:
        sentences.append("Nothing that could be rechecked rules out a plan with fewer.")
    return Verdict("valid", f"This re-plan is valid, with {outcome}", sentences + found.unchecked, figures)


def _served(found: Verification, view: PlanView) -> Verdict:
    demand = sum(cell.demand for cell in view.cells)
    unserved = sum(cell.unserved for cell in view.cells)
    if not unserved:
        sentences = [f"The plan {_DEMAND_MET}. {_RULES_KEPT}"]
        return Verdict("proved", "This plan is optimal: it serves every call", sentences, {"calls served": demand})

    short_cells = sum(cell.unserved > 0 for cell in view.cells)
    sentences = [f"The plan leaves out {amount(unserved, 'call')}, in {amount(short_cells, 'cell')}. {_RULES_KEPT}"]
    figures = {
        "calls served": demand - unserved,
        "calls left out": unserved,
        "lower bound on calls left out": found.count_bound,
    }
    outcome = f"serves {demand - unserved:,} of {amount(demand, 'call')}"
    if found.optimal:
        sentences.append("It is proved that no plan within this band serves more.")
        return Verdict("proved", f"This plan is optimal for the band: it {outcome}", sentences, figures)

    if found.count_bound:
        sentences.append(
            f"It is proved that any plan within this band leaves out at least {amount(found.count_bound, 'call')}, "
            f"so a better one could serve at most {unserved - found.count_bound:,} more."
        )
    else:
        sentences.append("Nothing that could be rechecked rules out a plan that serves more.")
    return Verdict("valid", f"This plan {outcome}", sentences + found.unchecked, figures)


def find_bottleneck(found: Verification, claims: Mapping[str, Any]) -> Bottleneck | None:
    """The cells of the certificate, if it passed its check and proves something."""
    if not found.ok:
        return None
    if found.aim == "retunes" and claims.get("span_certificate") is not None:
        return _span_bottleneck(_rechecked_part(claims["span_certificate"]))
    certificate = _rechecked_part(claims.get("certificate"))
    if found.aim not in ("retunes", "unserved"):
        return _span_bottleneck(certificate)
    if not certificate.get("cells") or not found.count_bound:
        return None

    if found.infeasible:
        forced = f"no plan{_within_max_span(claims)} fits"
    elif found.aim == "retunes":
        forced = f"any plan{_within_max_span(claims)} needs at least {amount(found.count_bound, 'retune')}"
    else:
        forced = f"any plan within the band leaves out at least {amount(found.count_bound, 'call')}"
    cells = tuple(certificate["cells"])
    culprits = "this cell" if len(cells) == 1 else f"these {len(cells):,} cells"
    return Bottleneck(cells, [f"Because of {culprits} alone, {forced}.", "Less traffic elsewhere cannot change that."])


def _rechecked_part(certificate: Any) -> dict[str, Any]:
    """A bound on a solver's word may carry a weaker one that can be checked."""
    if isinstance(certificate, dict) and certificate.get("kind") == "solver":
        certificate = certificate.get("checkable")
    return certificate if isinstance(certificate, dict) else {}


def _span_bottleneck(certificate: dict[str, Any]) -> Bottleneck | None:
    if not certificate.get("cells") or certificate["kind"] == "trivial":
        return None
    bound = Bound(certificate)
    try:
        why = reasons(bound)
        costs = {cell: float(cost) for cell, cost in bound.costs.items()}
    except _MALFORMED:  # the proof holds, but someone has edited a field that only explains it
        why, costs = [], {}
    if bound.kind == "fixed":
        why = ["A fixed channel lies that high."]
    culprits = "This cell alone needs" if len(bound.cells) == 1 else f"These {len(bound.cells):,} cells alone need"
    sentences = [
        f"{culprits} a span of at least {amount(bound.value, 'channel')}.",
        *why,
        "Less traffic elsewhere cannot bring the span below that.",
    ]
    return Bottleneck(bound.cells, sentences, costs)
