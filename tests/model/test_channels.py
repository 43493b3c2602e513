"""A set of ranges stands for a list of channels, and costs the same whatever its width."""

import copy
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cap_toolkit as cap
from cap_toolkit.model.channels import ChannelSet, channel_set
from cap_toolkit.model.compiling import compile_graph

channels = st.integers(-8, 25)


@given(st.lists(st.tuples(channels, channels), max_size=5))
def test_it_reads_like_the_list(ranges):
    stored = ChannelSet(ranges)
    listed = sorted({channel for start, end in ranges for channel in range(start, end)})
    assert stored == listed == list(stored) == [stored[k] for k in range(len(stored))] == stored.as_attribute()
    assert stored != [*listed, 99]
    assert (stored[::-2], stored + listed, listed + stored) == (listed[::-2], listed * 2, listed * 2)
    for value in [*range(-9, 27), 3.0, 3.5, np.int64(4), "4", None]:
        assert (value in stored) == (value in listed)
    assert channel_set(listed[::-1]) == pickle.loads(pickle.dumps(stored)) == copy.deepcopy(stored) == stored


@given(channels, channels, st.sampled_from([1, -1, 2, -3]))
def test_a_range_gives_its_channels(start, stop, step):
    assert channel_set(range(start, stop, step)) == sorted(range(start, stop, step))


@pytest.mark.parametrize("blocked", [range(1, 900_000_001), ChannelSet([(1, 900_000_001)])])
def test_a_wide_range_is_never_written_out(blocked):
    graph = nx.Graph([("a", "b")], blocked=blocked)
    assert compile_graph(graph).barred(0) == [(0, 900_000_000)]
    assert [fault.kind for fault in cap.check(graph, {"a": [900_000_000], "b": [900_000_001]})] == ["blocked"]
    result = cap.solve(graph)
    assert (result.status, result.span) == ("optimal", 900_000_002)
    assert cap.verify(graph, result).optimal


def test_a_range_past_the_limit_is_refused():
    with pytest.raises(cap.InputError, match=r"blocked: a channel is .* 1,000,000,000"):
        compile_graph(nx.Graph(blocked=range(10**30)))
