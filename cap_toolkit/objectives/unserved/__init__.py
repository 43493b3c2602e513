"""The fewest calls left out of a band that may be too small for all of them."""

from ..methods import Method

METHODS = {
    "auto": Method("unserved.auto:solve", ("solver",)),
    "ip": Method("unserved.auto:solve_by_program", ("solver",)),
}
