"""The headings that a table may use, and the role that each stands for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from ...model.errors import shown

# Each spelling is in lower case, with no spaces. Of two columns that could name the cell, the earlier spelling wins.
_SPELLINGS = {
    "cell": "cell cells cellid cellname id name label node site siteid sitename",
    "demand": "demand demands calls trx trxs",
    "cosite": "cosite cositeseparation cocell",
    "blocked": "blocked blockedchannels",
    "allowed": "allowed allowedchannels permittedchannels",
    "fixed": "fixed fixedchannels",
    "current": "current currentchannel currentchannels",
    "retune_cost": "retunecost",
    "x": "x easting",
    "y": "y northing",
    "from": "from source cella cell1 celli",
    "to": "to target cellb cell2 cellj",
    "separation": "separation sep",
    "duplex": "duplex duplexdistance duplexspacing",
    "interference": "interference",
    "cochannel": "cochannel cochannelinterference",
    "adjacent": "adjacent adjacentchannel adjacentchannelinterference",
    "penalty": "penalty",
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
    "neighbours": re.compile(
        r"(neighbou?r(ing)?|nbr|interferer)s?(cell|site|node|sector)?s?(id|name|list)?s?[0-9]*"
        r"|(n|adj|adjacent|interfering)cells?(id|name|list)?s?[0-9]*"
    ),
}
_ENDS_OF_A_PAIR = re.compile(
    r"u v|i j|tx rx|src (dst|dest)|source (dest|destination)|start end|tail head|origin destination|from\w* to\w*"
    r"|(?P<noun>cell|node|vertex|site|id|v|station)(1 (?P=noun)2|a (?P=noun)b)|\w+ (interferer|neighbou?r)"
)
_END = re.compile(
    r"(serving|source|src|target|dst|dest|destination|from|to|victim|interfered|first|second|other"
    r"|cell|node|site|sector|vertex|station|tower|mast|bts|ap|transmitter)+(id|name)?"
)
# Columns of whole numbers that count nothing.
_NO_COUNT = re.compile(
    r"(cell|site|node|sector)?(id|key|index|label|name|no|number|code)|sector|ci|pci|lac|tac|bsic|bcch|[eu]?arfcn"
    r"|.*(freq|height|altitude|azimuth|bearing|tilt|power|year|[mg]hz|dbm|distance|length).*|band|km|z"
)
# The columns of a plan. Only those of the first kind that it has are read, since a sheet may also give MHz.
_CHANNELS = (
    re.compile(r"channels?[0-9]*"),
    re.compile(
        r"((bcch|tch|[eu]?arfcn|chan|ch|channel)s?)+(no|number|list)?[0-9]*|(trx|carrier)[0-9]+(arfcn|channel)?"
    ),
    re.compile(r"(frequency|frequencies|freq)[0-9]*"),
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


def name_columns(headings: Iterable[str]) -> list[str]:
    """The headings that could name the cell. "cell" comes before "id", and that before "site"."""
    spellings = _SPELLINGS["cell"].split()
    names = (heading for heading in headings if role(heading) == "cell")
    return sorted(names, key=lambda heading: (bool(unit(heading)), spellings.index(_plain(heading))))


def site_heading(names: Iterable[Any]) -> str | None:
    """The column or the attribute that says on which site a cell stands."""
    return next((name for name in names if _plain(str(name)) in ("site", "siteid", "sitename")), None)


def channel_columns(headings: list[str]) -> list[int]:
    """The columns that hold a plan's channels.

    >>> channel_columns(["Cell", "BCCH", "TCH 1", "TRX", "Frequency (MHz)"])
    [1, 2]
    """
    of_each_kind = ([k for k, name in enumerate(headings) if kind.fullmatch(_plain(name))] for kind in _CHANNELS)
    return next(filter(None, of_each_kind), [])


def is_list_of_neighbours(heading: str) -> bool:
    return _plain(heading).endswith(("s", "list"))


def latitude_and_longitude(names: Iterable[Any]) -> tuple[str, str] | None:
    """The names of those two columns or attributes, if there is exactly one of each."""
    texts = [name for name in names if isinstance(name, str)]
    latitudes = [name for name in texts if _LATITUDE.fullmatch(_plain(name))]
    longitudes = [name for name in texts if _LONGITUDE.fullmatch(_plain(name))]
    return (latitudes[0], longitudes[0]) if len(latitudes) == len(longitudes) == 1 else None


def name_ends_of_pair(headings: list[str]) -> bool:
    """Whether the first two headings are like "u, v" or "node 1, node 2". Above a matrix, those would be cells."""
    ends = [_plain(name) for name in headings[:2]]
    return bool(_ENDS_OF_A_PAIR.fullmatch(" ".join(ends)) or (len(ends) == 2 and all(map(_END.fullmatch, ends))))


def numbered_alike(names: list[str]) -> bool:
    """Whether names differ only in a last number or letter, as "Site1" and "Site7" do."""
    return len({re.sub(r"([0-9]+|.)$", "", name, count=1) for name in names}) == 1 and len(names[0]) > 2


def could_count(heading: str, values: list[str]) -> bool:
    """Whether a column could hold demands or separations: whole numbers, under a heading with no other meaning."""
    has_meaning = role(heading) or foreign_unit(heading) or is_remarks(heading) or _NO_COUNT.fullmatch(_plain(heading))
    return (
        bool(heading and values) and not has_meaning and all(re.fullmatch(r"[0-9]+([.,]0*)?", each) for each in values)
    )


def how_to_find_demands(columns: Mapping[str, list[str]]) -> str:
    """The remedy for a table with no demands, if one of its columns could hold them."""
    names = [name for name, values in columns.items() if could_count(name, values)]
    return how_to_use(names[-1], "demand") if names else ""


def how_to_use(name: str, meaning: str) -> str:
    """The remedy for a column or an attribute that goes by another name than ours."""
    argument = f"{name}={meaning}"
    if not argument.replace("=", "").isidentifier():
        argument = shown(argument)
    return f"To use {shown(name)} as the {meaning}, rename it {meaning!r}, or add --rename {argument}."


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
