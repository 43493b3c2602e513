"""The least interference in a fixed band. docs/interference.md describes the methods and the bounds."""

from ...model.rules import SEPARATIONS_AND_BARS
from ..methods import Method

METHODS = {
    "auto": Method("interference.auto:solve", honours=SEPARATIONS_AND_BARS),
    "sa": Method(
        "interference.sa:solve", ("initial_temperature", "final_temperature", "moves"), honours=SEPARATIONS_AND_BARS
    ),
    "ip": Method("interference.ip:solve", ("solver",), honours=SEPARATIONS_AND_BARS),
    "toulbar2": Method("interference.toulbar2:solve", needs="pytoulbar2", honours=SEPARATIONS_AND_BARS),
}
