"""Whose word counts as a proof.

Any solver's plan can be checked, but "optimal" and "infeasible" cannot. A solver also says those words after it has
stopped at a gap or a cut-off, and each of PuLP's classes keeps such settings in a place of its own. So a proof is taken
only from the few classes below, and only if each of their settings is known to leave the search complete.
The lists follow the source of PuLP 3.3 and 4.0.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import pulp


class _Harmless(NamedTuple):
    """The settings that may have any value: attributes of the solver, and keys of its `optionsDict`."""

    attributes: frozenset[str]
    options: frozenset[str]


# `mip` and `timeMode` are tested by their values below, and a time or node limit shows in the solver's answer.
_COMMON_ATTRIBUTES = frozenset({"mip", "msg", "timeLimit", "optionsDict"})
_COMMON_OPTIONS = frozenset({"logPath", "threads", "warmStart"})
_CBC = _Harmless(
    attributes=_COMMON_ATTRIBUTES | {"keepFiles", "path", "tmpDir"},
    options=_COMMON_OPTIONS | {"cuts", "maxNodes", "presolve", "randomSeed", "strong", "timeMode"},
)
_HIGHS = _Harmless(attributes=_COMMON_ATTRIBUTES | {"threads"}, options=_COMMON_OPTIONS)
_TRUSTED = {pulp.COIN_CMD: _CBC, pulp.HiGHS: _HIGHS}
if hasattr(pulp, "PULP_CBC_CMD"):  # PuLP 4 no longer has it
    _TRUSTED[pulp.PULP_CBC_CMD] = _CBC

# These are harmless only when they are unset, empty or zero. Any other setting must be None.
_HARMLESS_IF_EMPTY = {"gapAbs", "gapRel", "options", "callbacksToActivate"}


def reason_for_doubt(solver: Any) -> str | None:
    """Why this solver's "optimal" or "infeasible" would prove nothing, or None if it would be a proof."""
    harmless = _TRUSTED.get(type(solver))  # a subclass could change anything, so it does not count
    if harmless is None:
        return (
            f"the class {type(solver).__name__} may have a gap or a cut-off that cannot be read. "
            "For a proof, use the default solver, pulp.COIN_CMD or pulp.HiGHS"
        )
    if not solver.mip:
        return "mip=False solves only the relaxation. For a proof, leave it out"
    if harmless is _CBC and solver.optionsDict.get("timeMode") != "elapsed":
        return "with this timeMode, a run that ran out of time can look complete. For a proof, leave it out"
    settings = [(name, value) for name, value in vars(solver).items() if name not in harmless.attributes]
    settings += [(name, value) for name, value in solver.optionsDict.items() if name not in harmless.options]
    for name, value in settings:
        is_unset = not value if name in _HARMLESS_IF_EMPTY else value is None
        if not is_unset:
            return f"its setting {name!r} may end the search early. For a proof, leave it out"
    return None
