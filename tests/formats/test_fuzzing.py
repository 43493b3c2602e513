"""Damaged files give our own error, and no other."""

import contextlib
import json
import re

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import NAMED, ROOT, THREE, scratch

import cap_toolkit as cap
from cap_toolkit.formats.known_formats import FORMATS

PIECES = [
    "", "0", "-1", "1e999", "9" * 30, "1.5", "²", "null", "true", "[]", "{}", "[", "(", "<", "}", '"', "\n", ",",
    ";", ":", "=", " ", "#", "%", "...", "\0", "demand", "cell", "é",
]  # fmt: skip
SAMPLES = {kind.name: kind.module.sample() for kind in FORMATS}
INPUTS = sorted(path for path in (ROOT / "tests" / "data" / "inputs").iterdir() if path.suffix != ".xlsx")


def mutated(content, data):
    tokens = re.findall(r"\w+|.", content, re.DOTALL)
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(tokens)))
        tokens[at : at + data.draw(st.sampled_from([0, 1, 1, 1, 3, 12]))] = [data.draw(st.sampled_from(PIECES))]
    return "".join(tokens)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["json", "graphml", "col", "csv", "txt", "scen"])
@given(st.data())
def test_fuzzed_networks_give_only_our_error(kind, data):
    with scratch(f"network.{kind}") as path:
        if kind != "scen":
            cap.save(NAMED if kind in ("col", "txt") else nx.Graph(NAMED, blocked=[2]), path)
        source = ROOT / "models" / "two-sites.scen" if kind == "scen" else path
        path.write_text(mutated(source.read_text("utf-8"), data), "utf-8")
        with contextlib.suppress(cap.InputError):
            assert isinstance(cap.load(path), nx.Graph)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind.is_folder], ids=lambda kind: kind.name)
@given(st.data())
def test_each_file_of_a_folder_fuzzed_gives_only_our_error(kind, data):
    files = SAMPLES[kind.name]
    with scratch(data.draw(st.sampled_from(sorted(files)))) as path:
        for name, content in files.items():
            path.with_name(name).write_text(mutated(content, data) if name == path.name else content, "utf-8")
        with contextlib.suppress(cap.InputError):
            assert isinstance(cap.load(path), nx.Graph)


def assert_loads_or_is_refused(name, content, **options):
    with scratch(name) as path:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with contextlib.suppress(cap.InputError):
            assert isinstance(cap.load(path, **options), nx.Graph)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", [kind for kind in FORMATS if not kind.is_folder], ids=lambda kind: kind.name)
@given(st.data())
def test_each_format_fuzzed_gives_only_our_error(kind, data):
    sample = SAMPLES[kind.name]
    if isinstance(sample, bytes):
        content = mutated(sample.decode("latin-1"), data).encode("latin-1")
    else:
        content = mutated(sample, data)
    assert_loads_or_is_refused(f"network{kind.suffixes[0]}", content, demands=data.draw(st.sampled_from([None, 1])))


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.sampled_from(INPUTS), st.sampled_from([{}, {"demands": 1}, {"demands": 1, "reuse_distances": [5]}]), st.data()
)
def test_fuzzed_inputs_give_only_our_error(path, options, data):
    assert_loads_or_is_refused(path.name, mutated(path.read_text("utf-8"), data), **options)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.lists(
        st.lists(
            st.sampled_from(["", "1", "2", "3", "A", "B", "cell", "demand", "from", "to", "-", "x", "channel"]),
            max_size=4,
        ),
        max_size=5,
    )
)
def test_any_small_table_gives_only_our_error(rows):
    with scratch("table.csv") as path:
        path.write_text("\n".join(map(",".join, rows)))
        with contextlib.suppress(cap.InputError):
            assert isinstance(cap.load(path), nx.Graph)
        with contextlib.suppress(cap.InputError):
            assert len(cap.load("six-cell", demands=path)) == 6
        with contextlib.suppress(cap.InputError):
            assert cap.verify(THREE, path).span is None


@given(st.data())
def test_fuzzed_results_give_only_our_error(data):
    graph, folder = cap.load("six-cell"), ROOT / "tests" / "data" / "format-1"
    document = json.loads((folder / "result.json").read_text())
    holder = data.draw(st.sampled_from([document, document["certificate"], document["plan"][0]]))
    holder[data.draw(st.sampled_from(sorted(holder)))] = data.draw(
        st.sampled_from([None, -1, 1.5, "x", [], [[1]], {}, [{}], True, 10**30])
    )
    with scratch("result.json") as path:
        path.write_text(
            mutated(json.dumps(document), data) if data.draw(st.booleans()) else json.dumps(document), "utf-8"
        )
        with contextlib.suppress(cap.InputError):
            assert cap.verify(graph, path).lower_bound <= 12
        with contextlib.suppress(cap.InputError):
            assert cap.solve(graph, "fea", start=path).lower_bound <= 12
        with contextlib.suppress(cap.InputError):
            assert isinstance(cap.load_result(path), cap.Result)
