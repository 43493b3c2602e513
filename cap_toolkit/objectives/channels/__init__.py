"""The fewest distinct channels. docs/channels.md describes the methods and the bounds."""

from ...model.rules import WITH_DUPLEX
from ..methods import Method

METHODS = {
    "auto": Method("channels.auto:solve", honours=WITH_DUPLEX),
    "ip": Method("channels.ip:solve", ("solver",), honours=WITH_DUPLEX),
    "koster": Method("channels.ip:solve_koster", ("solver",), honours=WITH_DUPLEX),
}
