"""The exhaustive search prunes by three rules. The reference in support.py has none."""

import pytest
from hypothesis import given
from support import networks, optimum, span

import cap_toolkit as cap
from cap_toolkit.exact.exhaustive import exhaustive_optimum
from cap_toolkit.model.compiling import compile_graph


@pytest.mark.parametrize(("cells", "demand", "gap"), [(4, 2, 3), (3, 3, 9), (6, 1, 4), (5, 2, 1)])
def test_it_agrees_with_trying_every_order(cells, demand, gap):
    @given(networks(cells=cells, demand=demand, gap=gap, narrow=False))
    def agrees(graph):
        network = compile_graph(graph)
        found = exhaustive_optimum(network)
        plan = network.plan(found.channels)
        assert cap.check(graph, plan) == []
        assert found.span == span(graph, plan) == optimum(graph)

    agrees()


def test_it_declines_what_is_not_tiny(monkeypatch, six_cell):
    assert exhaustive_optimum(compile_graph(cap.load("dias-01"))) is None
    monkeypatch.setattr("cap_toolkit.exact.exhaustive._MOST_NODES", 5)
    assert exhaustive_optimum(compile_graph(six_cell)) is None
