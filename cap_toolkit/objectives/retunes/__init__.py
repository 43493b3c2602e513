"""The fewest retunes from today's plan, and then the least span."""

from ...model.rules import WITH_DUPLEX
from ..methods import Method

METHODS = {
    "auto": Method("retunes.auto:solve", ("solver", "searches"), honours=WITH_DUPLEX),
    "ip": Method("retunes.auto:solve_by_program", ("solver",), honours=WITH_DUPLEX),
}
