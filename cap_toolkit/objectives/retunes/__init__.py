"""The fewest retunes from today's plan, and then the least span."""

from ...model.rules import SEPARATIONS_AND_BARS
from ..methods import Method

METHODS = {
    "auto": Method("retunes.auto:solve", ("solver", "searches"), honours=SEPARATIONS_AND_BARS),
    "ip": Method("retunes.auto:solve_by_program", ("solver",), honours=SEPARATIONS_AND_BARS),
}
