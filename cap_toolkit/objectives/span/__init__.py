"""The least span."""

from ...model.rules import SEPARATIONS_AND_BARS, WITH_DUPLEX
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
    "auto": Method("span.auto:solve", ("searches",), honours=WITH_DUPLEX),
    "search": Method("span.search:solve", ("searches",), honours=WITH_DUPLEX),
    "fea": Method("span.fea:solve", one_pass=True, honours=SEPARATIONS_AND_BARS),
    "sa": Method("span.sa:solve", _ANNEALING_OPTIONS, honours=SEPARATIONS_AND_BARS),
    "koster": Method("span.koster:solve", ("solver",), honours=WITH_DUPLEX),
    "ip": Method("span.ip:solve", ("solver", "warm_start"), honours=WITH_DUPLEX),
    "sat": Method("span.sat:solve", ("warm_start",), honours=WITH_DUPLEX),
}
