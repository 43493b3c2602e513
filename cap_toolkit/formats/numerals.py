"""Numbers and lists of channels, as people write them. In each function, `what` names the value in an error."""

from __future__ import annotations

import math
import re
from typing import Any

from ..model.attributes import whole
from ..model.channels import ChannelSet, Range
from ..model.errors import InputError, shown
from ..model.limits import MAX_CHANNEL, require_within

_NUMBER = re.compile(r"[+−-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+−-]?[0-9]{1,3})?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_RANGE = re.compile(r"(-?[0-9]+)(?:-|–|\.\.)(-?[0-9]+)")
_MOST_DIGITS = 18  # what 64 bits can hold
# A spreadsheet would turn 10-12 into a date, so only a range that is too wide to list is written as a range.
_WIDEST_LISTED_RANGE = 1024


def is_number(text: str) -> bool:
    return (text.isascii() and text.isdigit()) or bool(_NUMBER.fullmatch(text))


def decimal(text: str, what: str) -> float:
    """A real number, with a decimal point or a decimal comma."""
    if is_number(text):
        value = float(text.replace("−", "-").replace(",", "."))
        if math.isfinite(value):
            return value
    raise InputError(f"{what} is {shown(text)}. It must be a number, with no unit and no thousands separator.")


def integer(text: str, what: str, least: int = 0, most: int = MAX_CHANNEL) -> int:
    """A whole number, which may be written 3, 3.0 or 3,0."""
    if text.isdigit() and text.isascii() and len(text) <= _MOST_DIGITS:
        number = int(text)
        return number if least <= number <= most else whole(number, what, least, most)
    if _MAYBE_THOUSANDS.fullmatch(text):
        raise InputError(
            f"{what} is {shown(text)}, which may have decimals or a thousands separator. Write digits only."
        )
    value: Any = text
    if is_number(text):
        value = decimal(text, what)
        if value.is_integer() and abs(value) < 10**_MOST_DIGITS:
            value = int(value)
    return whole(value, what, least, most)


def channel_ranges(text: str, what: str, most: int = MAX_CHANNEL) -> list[Range]:
    """The channels and ranges in a field, as half-open ranges in the order given.

    >>> channel_ranges("3, 8 10-12", "blocked")
    [(3, 4), (8, 9), (10, 13)]
    """
    if re.fullmatch(r"-?[0-9]+,0+", text):  # one number with a decimal comma
        text = text.replace(",", ".")
    text = re.sub(r"(?<=[0-9])\s*(?:-|–|\.\.)\s+(?=[0-9])", "-", text)
    if unclear := re.search(r"(?<![0-9-])[0-9]+ +-[0-9]+", text):
        raise InputError(
            f"{what}: {shown(unclear[0])} may be a range or two channels. Remove the space, or put a comma there."
        )
    ranges = []
    for part in re.findall(r"[^\s,;]+", text.strip("[](){} ")):
        ends = _RANGE.fullmatch(part)
        first = integer(ends[1] if ends else part, f"{what}: a channel", -most, most)
        last = integer(ends[2], f"{what}: the end of the range {part}", first, most) if ends else first
        ranges.append((first, last + 1))
    return ranges


def channels(text: str, what: str, most: int = MAX_CHANNEL) -> list[int]:
    """The channels in a field, one for each call, with repeats kept.

    >>> channels("3 10-12", "fixed")
    [3, 10, 11, 12]
    """
    ranges = channel_ranges(text, what, most)
    require_within(sum(end - start for start, end in ranges), "calls", what)
    return [channel for start, end in ranges for channel in range(start, end)]


def ranges_as_text(channels: ChannelSet) -> str:
    """As the option `band` takes them: 10-35,60-90."""
    return ",".join(str(start) if end == start + 1 else f"{start}-{end - 1}" for start, end in channels.ranges)


def channels_to_write(blocked: ChannelSet) -> list[int | str]:
    """A set of channels for a file, in which a range takes little room whatever its width.

    >>> channels_to_write(ChannelSet([(3, 5), (100, 9001)]))
    [3, 4, '100-9000']
    """
    entries: list[int | str] = []
    for start, end in blocked.ranges:
        if end - start > _WIDEST_LISTED_RANGE:
            entries.append(f"{start}-{end - 1}")
        else:
            entries.extend(range(start, end))
    return entries
