"""The least interference in a fixed band. docs/interference.md describes the methods and the bounds."""

from ...model.rules import SEPARATIONS_AND_BARS, WITH_DUPLEX
from ..methods import Method

METHODS = {
    "auto": Method("interference.auto:solve", honours=WITH_DUPLEX),
    "sa": Method(
        "interference.sa:solve", ("initial_temperature", "final_temperature", "moves"), honours=SEPARATIONS_AND_BARS
    ),
    "ip": Method("interference.ip:solve", ("solver",), honours=WITH_DUPLEX),
    "toulbar2": Method("interference.toulbar2:solve", needs="pytoulbar2", honours=WITH_DUPLEX),
}
