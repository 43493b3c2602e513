"""The fewest retunes from today's plan, and then the least span."""

from ..methods import Method

METHODS = {
    "auto": Method("retunes.auto:solve", ("solver",)),
    "ip": Method("retunes.auto:solve_by_program", ("solver",)),
}
