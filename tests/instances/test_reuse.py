"""Reuse distances, against a loop over all pairs."""

import math
import random
from itertools import combinations

import networkx as nx
import pytest
from support import load_with_notes

import cap_toolkit as cap
from cap_toolkit.instances.reuse import add_reuse_separations


def separations_by_trying_all(places, distance, reuse_distances):
    found = {
        (one, two): sum(distance(places[one], places[two]) < reach for reach in reuse_distances)
        for one, two in combinations(range(len(places)), 2)
    }
    return {pair: separation for pair, separation in found.items() if separation}


def haversine(one, two):
    (north_1, east_1), (north_2, east_2) = map(math.radians, one), map(math.radians, two)
    along = math.sin((north_2 - north_1) / 2) ** 2
    across = math.cos(north_1) * math.cos(north_2) * math.sin((east_2 - east_1) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(along + across))


def sites(places):
    graph = nx.Graph()
    graph.add_nodes_from((cell, {"pos": place}) for cell, place in enumerate(places))
    return graph


@pytest.mark.parametrize("count", [0, 1, 40, 400])  # the last goes through the k-d tree
def test_on_a_plane(count):
    chance = random.Random(count)
    # On a grid, many sites coincide, or lie exactly at a reuse distance.
    places = [(chance.randint(0, 25), chance.randint(0, 25)) for _ in range(count)]
    add_reuse_separations(graph := sites(places), [5, 2, 2])
    assert nx.get_edge_attributes(graph, "separation") == separations_by_trying_all(places, math.dist, [5, 2, 2])


@pytest.mark.parametrize(("count", "north", "east"), [(40, 52, 0), (350, -17, 179.8), (40, 89.7, 0)])
def test_on_the_globe(write, count, north, east):
    chance = random.Random(count)
    places = [(north + 0.3 * chance.random(), (east + 0.4 * chance.random() + 180) % 360 - 180) for _ in range(count)]
    rows = "".join(f"{cell},{latitude},{longitude}\n" for cell, (latitude, longitude) in enumerate(places))
    graph, _ = load_with_notes(write("sites.csv", "id,lat,lng\n" + rows), demands=1, reuse_distances=[8, 3])
    assert nx.get_edge_attributes(graph, "separation") == separations_by_trying_all(places, haversine, [8, 3])


def test_london_and_paris_are_about_344_km_apart(write):
    path = write("sites.csv", "City;Latitude;Longitude\nLondon;51°30'26\"N;0°7'39\"W\nParis;48,8567;2,3522")
    graph, _ = load_with_notes(path, demands=1, reuse_distances=[346, 342])
    assert list(graph.edges(data="separation")) == [("London", "Paris", 1)]


def test_a_stated_separation_is_kept_if_it_is_larger():
    graph = sites([(0, 0), (1, 0), (2, 0)])
    graph.add_edges_from([(0, 1, {"separation": 7}), (1, 2, {"separation": 1})])
    add_reuse_separations(graph, [1.5, 1.5])
    assert list(graph.edges(data="separation")) == [(0, 1, 7), (1, 2, 2)]


def test_too_many_pairs_are_refused_before_any_is_built():
    chance = random.Random(0)
    graph = sites([(chance.random(), chance.random()) for _ in range(12_000)])
    with pytest.raises(cap.InputError, match=r"71,994,000 pairs.*same unit"):
        add_reuse_separations(graph, [5])
    assert graph.number_of_edges() == 0
