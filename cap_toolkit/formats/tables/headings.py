"""The headings that a table may use, and the role that each stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

# Each spelling is in lower case, with no spaces. Of two columns that could name the cell, the earlier spelling wins.
_SPELLINGS = {
    "cell": "cell cells cellid cellname id name label node site siteid sitename",
    "demand": "demand demands calls trx trxs",
    "cosite": "cosite cositeseparation cocell",
    "blocked": "blocked blockedchannels",
    "allowed": "allowed allowedchannels permittedchannels",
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
# A heading like these is a guess. It counts only where no column has the role for certain.
_LIKELY = {
    "cell": re.compile(r"(tower|station|basestation|bts|sector|transmitter|vertex|node|cell|site)(id|name|no|number)?"),
    "demand": re.compile(
        r"(channel|frequency|call)?(demands?|requirements?)(vector|list)?"
        r"|(transmitters|channels|frequencies|carriers|calls|trxs?)(needed|required)"
        r"|(required|numberof|num|noof|n)(transmitters|channels|frequencies|carriers|calls|trxs?)"
        r"|transmitters|carriers|nbchannels?"
    ),
    "separation": re.compile(r"(min|minimum|required)?(channel)?(separations?|sep)"),
}
_ENDS_OF_A_PAIR = re.compile(
    r"u v|i j|tx rx|src (dst|dest)|source (dest|destination)|start end|tail head|origin destination|from\w* to\w*"
    r"|(?P<noun>node|vertex|site|id|v|station)(1 (?P=noun)2|a (?P=noun)b)|\w+ (interferer|neighbou?r)"
)
_LATITUDE = re.compile(r"(site|cell)?lat(itude)?(deg|degrees|dd|wgs84|n|s)?")
_LONGITUDE = re.compile(r"(site|cell)?(lon|lng|long|longitude)(deg|degrees|dd|wgs84|e|w)?")
_REMARKS = re.compile(r"(remark|note|comment|description|total|sum)s?")
_OUR_UNITS = re.compile(r"(in)?(channels?|ch|calls?|trxs?|carriers?|transmitters?|count)")
_LONGEST_HEADING = 40  # characters

# Any row may be a header, so each one's first field passes through here. A remembered field keeps the memory around it
# from being freed, which would be 200 MB after a table of a million rows.
_HEADINGS_REMEMBERED = 256


@lru_cache(maxsize=_HEADINGS_REMEMBERED)
def _plain(heading: str) -> str:
    """Case, spaces, punctuation and a unit in brackets do not matter."""
    if len(heading) >= _LONGEST_HEADING:
        return ""
    return re.sub(r"(?<=.)[(\[].*|[\s_:=-]", "", heading.lower())


@lru_cache(maxsize=_HEADINGS_REMEMBERED)
def role(heading: str) -> str | None:
    """What a heading stands for.

    >>> role("Co-site"), role("Easting (km)"), role("Height")
    ('cosite', 'x', None)
    """
    return _ROLES.get(_plain(heading))


@lru_cache(maxsize=_HEADINGS_REMEMBERED)
def likely_role(heading: str) -> str | None:
    """The role, or else a good guess at it.

    >>> role("Transmitters needed"), likely_role("Transmitters needed")
    (None, 'demand')
    """
    plain = _plain(heading).replace(".", "")
    return role(heading) or next((name for name, pattern in _LIKELY.items() if pattern.fullmatch(plain)), None)


def best_name_column(headings: Iterable[str]) -> str:
    """Of the headings that could name the cell, "cell" wins over "id", and that over "site"."""
    spellings = _SPELLINGS["cell"].split()

    def rank(heading: str) -> tuple[bool, int]:
        return bool(unit(heading)), spellings.index(_plain(heading))

    return min((heading for heading in headings if role(heading) == "cell"), key=rank)


def latitude_and_longitude(names: Iterable[Any]) -> tuple[str, str] | None:
    """The names of those two columns or attributes, if there is exactly one of each."""
    texts = [name for name in names if isinstance(name, str)]
    latitudes = [name for name in texts if _LATITUDE.fullmatch(_plain(name))]
    longitudes = [name for name in texts if _LONGITUDE.fullmatch(_plain(name))]
    return (latitudes[0], longitudes[0]) if len(latitudes) == len(longitudes) == 1 else None


def name_ends_of_pair(headings: list[str]) -> bool:
    """Whether the first two headings are like "u, v" or "node 1, node 2". Above a matrix, those would be cells."""
    return bool(_ENDS_OF_A_PAIR.fullmatch(" ".join(map(_plain, headings[:2]))))


def is_remarks(heading: str) -> bool:
    """Whether a column says by its name that it is no part of the network."""
    return bool(_REMARKS.fullmatch(_plain(heading)))


def unit(heading: str) -> str:
    """The text in brackets, as in "Easting (km)"; or ""."""
    bracketed = re.search(r"(?<=.)[(\[]([^)\]]*)", heading)
    return bracketed[1].strip() if bracketed else ""


def foreign_unit(heading: str) -> str:
    """The unit, unless it is a way to say "channels"."""
    return "" if _OUR_UNITS.fullmatch(_plain(unit(heading))) else unit(heading)
