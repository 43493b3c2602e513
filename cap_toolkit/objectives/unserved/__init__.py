"""The fewest calls left out of a band that may be too small for all of them."""

from ...model.rules import SEPARATIONS_AND_BARS
from ..methods import Method

METHODS = {
    "auto": Method("unserved.auto:solve", ("solver", "searches"), honours=SEPARATIONS_AND_BARS),
    "ip": Method("unserved.auto:solve_by_program", ("solver",), honours=SEPARATIONS_AND_BARS),
}
