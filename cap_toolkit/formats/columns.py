"""The headings that a table may use, and what each stands for."""

from __future__ import annotations

import re
from functools import lru_cache

_SPELLINGS = {
    "cell": "cell cells cellid cellname id name label node site siteid sitename",
    "demand": "demand demands calls trx trxs",
    "cosite": "cosite cositeseparation cocell",
    "blocked": "blocked blockedchannels",
    "fixed": "fixed fixedchannels",
    "x": "x easting",
    "y": "y northing",
    "from": "from source cella cell1 celli",
    "to": "to target cellb cell2 cellj",
    "separation": "separation sep",
    "channel": "channel channels frequency frequencies",
    "first_channel": "firstchannel",
    "last_channel": "lastchannel",
    "reuse_distances": "reusedistances",
    "format": "format",
}
_ROLES = {spelling: name for name, spellings in _SPELLINGS.items() for spelling in spellings.split()}


@lru_cache(maxsize=1 << 16)
def role(heading: str) -> str | None:
    """Case, spaces, punctuation and a unit in brackets do not matter."""
    return _ROLES.get(re.sub(r"(?<=.)[(\[].*|[\s_:=-]", "", heading.lower())) if len(heading) < 40 else None


def precedence(heading: str) -> int:
    """Of several columns that could name the cell, "cell" wins over "id", and that over "site"."""
    spellings = _SPELLINGS["cell"].split()
    word = re.sub(r"[\s_:=-]", "", heading.lower())
    return spellings.index(word) if word in spellings else len(spellings)
