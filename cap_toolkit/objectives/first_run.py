"""The kernels that each method needs on nearly any network, so that a first run can compile them on a second core.

The slowest to compile come first. A method or a kernel that is missing here only loses that head start.
"""

from __future__ import annotations

_SEARCH = ("heuristics.elastic.moves:advance", "heuristics.repairs.plain:repair")
_WALK_BOUND = (
    "bounds.walks.states:expand",
    "bounds.walks.orders:_search",
    "bounds.walks.states:relax",
    "bounds.cliques:_greedy_plan",
    "bounds.walks.states:follow",
)
_QUICK_BOUNDS = ("bounds.quick:clique_loads",)
_USUAL_KERNELS = {
    "span.auto:solve": _SEARCH + _WALK_BOUND,
    "span.search:solve": _SEARCH,
    "span.sat:solve": _SEARCH,
    "span.ip:solve": _SEARCH,
    "span.sa:solve": _QUICK_BOUNDS,
}


def usual_kernels(function: str) -> list[str]:
    """A method's kernels, as "module:kernel", each with the module in which the kernel is defined."""
    return [f"cap_toolkit.{name}" for name in _USUAL_KERNELS.get(function, ())]
