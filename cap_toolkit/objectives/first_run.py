"""The kernels that each method needs on nearly any network, so that a first run can compile them on a second core.

The slowest to compile come first. A method or a kernel that is missing here only loses that head start.
"""

from __future__ import annotations

_SEARCH = ("heuristics.elastic.moves:advance", "heuristics.repair:repair")
_WALK_BOUND = (
    "bounds.states:expand",
    "bounds.orders:_search",
    "bounds.states:relax",
    "bounds.cliques:_greedy_plan",
    "bounds.states:follow",
)
_QUICK_BOUNDS = ("bounds.quick:clique_loads",)
_USUAL_KERNELS = {
    "auto": _SEARCH + _WALK_BOUND,
    "search": _SEARCH,
    "sat": _SEARCH,
    "ip": _SEARCH,
    "sa": _QUICK_BOUNDS,
}


def usual_kernels(method: str) -> list[str]:
    """Names of the form "module:kernel", each with the module in which the kernel is defined."""
    return [f"cap_toolkit.{name}" for name in _USUAL_KERNELS.get(method, ())]
