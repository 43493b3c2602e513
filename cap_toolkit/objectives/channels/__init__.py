"""The fewest distinct channels. docs/channels.md describes the methods and the bounds."""

from ...model.rules import SEPARATIONS_AND_BARS, WITH_DUPLEX
from ..methods import Method

METHODS = {
    "auto": Method("channels.auto:solve", honours=WITH_DUPLEX),
    "ip": Method("channels.ip:solve", ("solver",), honours=SEPARATIONS_AND_BARS),
    "koster": Method("channels.ip:solve_koster", ("solver",), honours=SEPARATIONS_AND_BARS),
}
