"""Sites by latitude and longitude, on a spherical Earth. Its distances are within 0.6% of the true ones."""

from __future__ import annotations

from collections.abc import Sequence

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
EARTH_RADIUS_KM = 6371.0088  # the mean radius


def points_in_space(angles: Sequence[tuple[float, float]]) -> Floats:
    """For each (latitude, longitude) in degrees, three coordinates in km from the centre of the Earth."""
    latitude, longitude = np.radians(np.array(angles, dtype=float).reshape(-1, 2)).T
    directions = (np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude))
    return EARTH_RADIUS_KM * np.column_stack(directions)


def chord(distance_km: float) -> float:
    """The straight line between two points that are this far apart along the surface.

    The one grows with the other, so sites are within a distance exactly when they are within its chord.
    """
    half_angle = distance_km / (2 * EARTH_RADIUS_KM)
    if half_angle > np.pi / 2:  # more than half way round, so every site is nearer
        return 3 * EARTH_RADIUS_KM
    return float(2 * EARTH_RADIUS_KM * np.sin(half_angle))


def place_on_map(graph: nx.Graph, angles: Sequence[tuple[float, float]]) -> None:
    """Give each cell its `latitude` and `longitude`, and as `pos` its km east and north of the network's middle.

    The map is equirectangular, and serves only for pictures. Reuse distances are measured on the sphere.
    """
    latitude, longitude = np.array(angles, dtype=float).reshape(-1, 2).T
    # Counting from the mean direction keeps a network whole that lies across the 180th meridian.
    x, y, _ = points_in_space(angles).mean(axis=0)
    degrees_east = (longitude - np.degrees(np.arctan2(y, x)) + 180) % 360 - 180
    east = EARTH_RADIUS_KM * np.radians(degrees_east) * np.cos(np.radians(latitude.mean()))
    north = EARTH_RADIUS_KM * np.radians(latitude - latitude.mean())
    places = zip(east.tolist(), north.tolist(), strict=True)
    for (_, data), own_angles, place in zip(graph.nodes(data=True), angles, places, strict=True):
        data["latitude"], data["longitude"] = own_angles
        data["pos"] = place
    graph.graph["pos_unit"] = "km"
