"""The fewest calls left out of a band that may be too small for all of them."""

from ...model.rules import WITH_DUPLEX
from ..methods import Method

METHODS = {
    "auto": Method("unserved.auto:solve", ("solver", "searches"), honours=WITH_DUPLEX),
    "ip": Method("unserved.auto:solve_by_program", ("solver",), honours=WITH_DUPLEX),
}
