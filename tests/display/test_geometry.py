"""Where cells and channels are drawn."""

import math
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy.spatial.distance import pdist

import cap_toolkit as cap
from cap_toolkit.display.channel_axis import ChannelAxis
from cap_toolkit.display.layout import lay_out
from cap_toolkit.display.report_figures import map_figure


@given(st.sets(st.integers(-20, 60) | st.integers(-(10**9), 10**9), min_size=1, max_size=12))
def test_every_channel_in_use_has_the_same_room_in_order(channels):
    axis = ChannelAxis(channels)
    for channel in channels:
        assert axis.position(channel + 1) - axis.position(channel) == pytest.approx(axis.channel_width, rel=1e-4)
    assert all(axis.position(low) < axis.position(high) for low, high in pairwise(sorted(channels)))
    assert axis.ticks()
    assert not any(start <= tick < end for tick in axis.ticks() for start, end in axis.breaks)


def test_an_evenly_used_band_has_no_break():
    assert ChannelAxis(range(1, 100_000, 1000)).breaks == []


@pytest.mark.parametrize(
    "graph",
    [nx.empty_graph(70), nx.complete_graph(50), nx.star_graph(80), nx.disjoint_union_all([nx.cycle_graph(9)] * 8)],
    ids=["no edges", "complete", "star", "in parts"],
)
def test_cells_without_positions_do_not_overlap(graph):
    layout = lay_out(graph)
    assert not layout.to_scale
    assert pdist(layout.centres).min() > 2 * layout.radius


@pytest.mark.parametrize("x", [1e308, 1e-320])
def test_positions_that_cannot_be_scaled_give_a_sketch(x):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: (-x, 0), 1: (0, 0), 2: (x, 0)}, "pos")
    assert np.isfinite(map_figure(lay_out(graph), [], in_kilometres=False).layout.centres).all()


def test_cells_that_interfere_lie_together_in_a_sketch():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(15, 15))
    centres = lay_out(graph).centres
    along_edges = np.mean([math.dist(centres[one], centres[two]) for one, two in graph.edges])
    assert along_edges < pdist(centres).mean() / 4


def test_sites_along_a_road_are_not_taken_for_a_grid_of_tiny_hexagons():
    graph = nx.path_graph(50)
    nx.set_node_attributes(graph, {site: (site**2, 0) for site in graph}, "pos")
    assert not lay_out(graph).hexagonal


def test_the_sectors_of_a_mast_can_each_be_seen():
    graph = nx.empty_graph(4)
    nx.set_node_attributes(graph, {0: (0, 0), 1: (0, 0), 2: (0, 0), 3: (5, 1)}, "pos")
    layout = lay_out(graph)
    assert all(math.dist(one, two) > 1.99 * layout.radius for one, two in combinations(layout.centres, 2))
    assert layout.centres[:3].mean(axis=0) == pytest.approx((0, 0), abs=1e-9)


def test_sites_that_nearly_coincide_are_nudged_apart_but_stay_near_their_place():
    graph = cap.random_geometric(60, seed=2)
    places = np.array([place for _, place in graph.nodes(data="pos")])
    layout = lay_out(graph)
    assert pdist(places).min() < layout.radius / 2
    assert pdist(layout.centres).min() > 1.9 * layout.radius
    assert np.hypot(*(layout.centres - places).T).max() < 3.01 * layout.radius


def test_the_dots_of_a_crowded_town_shrink_until_they_stand_clear():
    chance = np.random.default_rng(1)
    masts = np.vstack((chance.normal(0, 1, (100, 2)), chance.uniform(-15, 15, (50, 2))))
    graph = nx.empty_graph(450)
    nx.set_node_attributes(graph, {cell: tuple(masts[cell // 3]) for cell in graph}, "pos")
    layout = lay_out(graph)
    overlap = pdist(layout.centres) < 0.9 * pdist(layout.radii[:, None], lambda one, two: one[0] + two[0])
    assert overlap.sum() < 10
    assert np.median(layout.radii[:300]) < np.median(layout.radii[300:]) / 3


@pytest.mark.parametrize("name", ["{}", "Mill Lane {}"])
@pytest.mark.parametrize("graph", [cap.random_geometric(60, seed=2), cap.random_hex(6, 10)], ids=["sites", "hexagons"])
def test_no_name_on_a_map_covers_another(graph, name):
    ax = cap.plot_network(nx.relabel_nodes(graph, name.format))
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) >= (60 if name == "{}" else 30)
    assert not any(one.overlaps(two) for one, two in combinations(boxes, 2))
    pyplot.close(ax.figure)


def test_sites_by_latitude_and_longitude_have_north_up_and_a_true_scale(write):
    # At 60° north, a degree of longitude is half as long as one of latitude, which is 111.2 km.
    sites = write("sites.csv", "cell,lat,lon,demand\nA,60,10,1\nNorth,60.1,10,1\nEast,60,10.2,1\n")
    with pytest.warns(UserWarning, match="kilometres"):
        graph = cap.load(sites, reuse_distances=[20])
    figure = map_figure(lay_out(graph), [], in_kilometres=True)
    (x, y), north, east = figure.layout.centres
    length, metres = figure.scale_bar
    km_per_unit = metres / 1000 / length
    assert ((y - north[1]) * km_per_unit, (east[0] - x) * km_per_unit) == pytest.approx((11.12, 11.12), rel=0.02)
