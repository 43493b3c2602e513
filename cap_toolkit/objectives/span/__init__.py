"""The least span."""

from ..methods import Method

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
    "auto": Method("span.auto:solve", ("searches",)),
    "search": Method("span.search:solve", ("searches",)),
    "fea": Method("span.fea:solve", one_pass=True),
    "sa": Method("span.sa:solve", _ANNEALING_OPTIONS),
    "koster": Method("span.koster:solve", ("solver",)),
    "ip": Method("span.ip:solve", ("solver", "warm_start")),
    "sat": Method("span.sat:solve", ("warm_start",)),
}
