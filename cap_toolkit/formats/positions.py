"""Positions from a cell's other attributes: x and y, or latitude and longitude."""

from __future__ import annotations

import re
from itertools import chain
from typing import Any

import networkx as nx

from ..instances.globe import place_on_map
from ..model import attributes
from ..model.errors import InputError, shown
from . import numerals
from .source import Source
from .tables.headings import latitude_and_longitude

# 52°12'30.5"N, 52 12 30.5 N or 52.2° N
_DEGREES_MINUTES_SECONDS = re.compile(
    r"""(?P<before>[NSEW+−-]?)\s*(?P<degrees>[0-9.,]+)\s*[°º:]?
    (?:\s*(?<![0-9.,])(?P<minutes>[0-9.,]+)\s*['′’:]?
    (?:\s*(?<![0-9.,])(?P<seconds>[0-9.,]+)\s*(?:["″”]|'')?)?)?
    \s*(?P<after>[NSEW]?)""",
    re.VERBOSE,
)
_LONGEST_ANGLE = 40  # characters


def coordinate_names(graph: nx.Graph) -> tuple[str, ...]:
    """The two attributes from which `locate` makes positions, if there are such."""
    names = list(dict.fromkeys(chain.from_iterable(data for _, data in graph.nodes(data=True))))
    if "pos" in names and graph.graph.get("pos_unit") != "km":
        return ()
    if "x" in names and "y" in names:
        return ("x", "y")
    if "latitude" in names and "longitude" in names:
        return ("latitude", "longitude")
    return latitude_and_longitude(names) or ()


def locate(source: Source, graph: nx.Graph) -> None:
    """Give the cells a `pos`, if they have coordinates in its place.

    A fault in a coordinate is an error if reuse distances depend on it. Otherwise it costs only the map.
    """
    if source.options.reuse_distances is not None and _could_be_degrees(graph):
        source.note(
            "x and y were taken to be on a plane, in the unit of the reuse distances. If they are in degrees, add "
            "--rename x=longitude --rename y=latitude, with the headings as the file has them."
        )
    names = coordinate_names(graph)
    if not names or any(pos is not None for _, pos in graph.nodes(data="pos")):
        return
    try:
        if names == ("x", "y"):
            places = {cell: _point(cell, data) for cell, data in graph.nodes(data=True)}
            nx.set_node_attributes(graph, places, "pos")
        else:
            place_on_map(graph, [_angles(cell, data, names) for cell, data in graph.nodes(data=True)])
    except InputError as error:
        if source.options.reuse_distances is not None:
            raise
        source.note(f"The coordinates were not used. {error}")


def _could_be_degrees(graph: nx.Graph) -> bool:
    """Maps export longitude and latitude as X and Y. Such sites lie close together, and far from (0, 0)."""
    points = [pos for _, pos in graph.nodes(data="pos") if pos is not None]
    if len(points) < 2 or graph.graph.get("pos_unit") == "km":
        return False
    xs, ys = zip(*points, strict=True)
    extent = max(max(xs) - min(xs), max(ys) - min(ys))
    is_on_earth = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90
    has_fractions = any(x % 1 and y % 1 for x, y in points)
    return bool(is_on_earth and has_fractions and 2 * extent < max(map(abs, xs + ys)))


def _point(cell: Any, data: dict[str, Any]) -> tuple[float, float]:
    return attributes.position((data.get("x"), data.get("y")), f"Cell {shown(cell)}: (x, y)")


def _angles(cell: Any, data: dict[str, Any], names: tuple[str, ...]) -> tuple[float, float]:
    latitude_name, longitude_name = names
    latitude = _degrees(data.get(latitude_name), f"Cell {shown(cell)}: {latitude_name}", hemispheres="NS")
    longitude = _degrees(data.get(longitude_name), f"Cell {shown(cell)}: {longitude_name}", hemispheres="EW")
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
        raise InputError(
            f"Cell {shown(cell)} has latitude {latitude:g} and longitude {longitude:g}, which is no place on Earth. "
            "Give both in degrees, and check that they are not swapped."
        )
    # A heading such as "Longitude (°W)" counts the other way.
    if re.search(r"\b(s|south)\b", latitude_name.lower().replace("_", " ").replace("n/s", "")):
        latitude = -abs(latitude)
    if re.search(r"\b(w|west)\b", longitude_name.lower().replace("_", " ").replace("e/w", "")):
        longitude = -abs(longitude)
    return latitude, longitude


def _degrees(value: Any, what: str, hemispheres: str) -> float:
    """An angle in degrees. `hemispheres` has the letters for a positive and a negative one.

    >>> _degrees("0°30'W", "The longitude", "EW")
    -0.5
    """
    if value is None:
        raise InputError(f"{what} is missing. Fill it in.")
    text = str(value).strip().upper()
    if numerals.is_number(text):
        return numerals.decimal(text, what)
    parts = _DEGREES_MINUTES_SECONDS.fullmatch(text) if len(text) <= _LONGEST_ANGLE else None
    if parts and (sign := parts["before"] + parts["after"]) in ("", "+", "-", "−", *hemispheres):
        degrees, minutes, seconds = (
            numerals.decimal(parts[name] or "0", what) for name in ("degrees", "minutes", "seconds")
        )
        if minutes < 60 and seconds < 60:
            angle = degrees + minutes / 60 + seconds / 3600
            return -angle if sign in ("-", "−", hemispheres[1]) else angle
    raise InputError(f"{what} is {shown(value)}. Write it in degrees, as 52.2 or 52°12'{hemispheres[0]}.")
