import networkx as nx
import pytest


@pytest.fixture
def office():
    """Four access points on three channels. Two must share, and the cheapest are the lobby and the hall."""
    graph = nx.Graph(last_channel=11)
    for cell, pos, current in [
        ("Lobby", (0, 0), 1),
        ("Kitchen", (12, 1), 1),
        ("Lab", (1, 9), 6),
        ("Hall", (13, 10), 6),
    ]:
        graph.add_node(cell, pos=pos, allowed=[1, 6, 11], current=[current])
    for pair, cost in zip(nx.complete_graph(graph).edges, [0.8, 0.6, 0.1, 0.3, 0.7, 0.5], strict=True):
        graph.add_edge(*pair, separation=0, interference=cost)
    return graph
