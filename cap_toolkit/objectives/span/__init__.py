"""The least span."""

from ...model.rules import SEPARATIONS_AND_BARS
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
    "schedule",
    "move",
)
METHODS = {
    "auto": Method("span.auto:solve", ("searches",), honours=SEPARATIONS_AND_BARS),
    "search": Method("span.search:solve", ("searches",), honours=SEPARATIONS_AND_BARS),
    "fea": Method("span.fea:solve", one_pass=True, honours=SEPARATIONS_AND_BARS),
    "sa": Method("span.sa:solve", _ANNEALING_OPTIONS, honours=SEPARATIONS_AND_BARS),
    "koster": Method("span.koster:solve", ("solver",), honours=SEPARATIONS_AND_BARS),
    "ip": Method("span.ip:solve", ("solver", "warm_start"), honours=SEPARATIONS_AND_BARS),
    "sat": Method("span.sat:solve", ("warm_start",), honours=SEPARATIONS_AND_BARS),
}
