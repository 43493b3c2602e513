"""What holds for every row of the table of formats. A new format gets these tests, and the fuzzing, from its row."""

import re
import shlex
import sys

import pytest
from support import ROOT, load_with_notes

import cap_toolkit as cap
from cap_toolkit.cli import main
from cap_toolkit.formats import known_formats

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FORMATS = [each for each in known_formats.FORMATS if not each.is_folder]
MANUAL = (ROOT / "docs" / "formats.md").read_text("utf-8")
EXAMPLES = re.findall(r"`([\w-]+\.\w+)`(?:, with `([^`]+)`)?:\n\n```\w+\n(.*?)```", MANUAL, re.DOTALL)
IN_A_ROW = [[0, 2, 0], [2, 0, 1], [0, 1, 0]]
TEXT_FORMATS = [each for each in FORMATS if isinstance(each.module.sample(), str)]


def each_of(formats):
    return pytest.mark.parametrize("kind", formats, ids=lambda kind: kind.name)


def in_a_row(suffixes):
    """An adjacency list is the one format that has no separations."""
    return [[min(1, entry) for entry in row] for row in IN_A_ROW] if ".adjlist" in suffixes else IN_A_ROW


def separations(graph):
    return [[graph[one][two].get("separation", 1) if two in graph[one] else 0 for two in graph] for one in graph]


@each_of(FORMATS)
def test_a_format_is_read_under_any_name(kind, write):
    for suffix in (*kind.suffixes, "", ".txt", ".CSV", ".json", ".col", ".xlsx", ".backup"):
        graph = cap.load(write(f"network{suffix}", kind.module.sample()), demands=1)
        assert separations(graph) == in_a_row(kind.suffixes), suffix


@each_of(TEXT_FORMATS)
def test_the_way_a_text_was_saved_does_not_matter(kind, write):
    text = kind.module.sample()
    for content in (
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.replace("\n", "\r").encode("utf-16"),
        text.encode("utf-16-be"),
        "\n\n" + text.replace("\n", " \n") + "\n",
        text.rstrip() + "\x1a",
        f"```text\n{text}```\n",
    ):
        assert separations(cap.load(write("network", content), demands=1)) == in_a_row(kind.suffixes), content


@each_of(FORMATS)
def test_the_common_options_apply(kind, write):
    graph = cap.load(write("network", kind.module.sample()), demands=[3, 0, 2], cosite=4, band="5-9,12-20")
    assert [(data["demand"], data["cosite"]) for _, data in graph.nodes(data=True)] == [(3, 4), (0, 4), (2, 4)]
    assert [graph.graph[name] for name in ("first_channel", "last_channel", "blocked")] == [5, 20, [10, 11]]


@each_of(FORMATS)
def test_an_option_that_would_have_no_effect_is_refused(kind, write):
    path = write("network", kind.module.sample())
    for name, value in {"threshold": 0.5, "sheet": "Sheet1", "pairs": path}.items():
        if name not in kind.options:
            with pytest.raises(cap.InputError, match=f"The option {name} is for"):
                cap.load(path, demands=1, **{name: value})
    with pytest.raises(cap.InputError, match="no column or attribute 'height'"):
        cap.load(path, demands=1, rename={"height": "demand"})


@each_of(FORMATS)
def test_an_empty_file_is_refused(kind, write):
    for suffix in kind.suffixes:
        with pytest.raises(cap.InputError):
            cap.load(write(f"network{suffix}", ""), demands=1)


@each_of(FORMATS)
def test_the_manual_lists_each_suffix(kind):
    assert [suffix for suffix in kind.suffixes if f"`{suffix}`" not in MANUAL] == []


@pytest.mark.parametrize(("name", "flags", "content"), EXAMPLES, ids=[name for name, _, _ in EXAMPLES])
def test_each_example_in_the_manual_is_the_network_that_it_claims(name, flags, content, write, monkeypatch):
    source = write(name, content)
    target = source.with_name("converted.json")
    monkeypatch.setattr(sys, "argv", ["cap-toolkit", "convert", str(source), str(target), *shlex.split(flags)])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 0
    assert separations(load_with_notes(target)[0]) == in_a_row([source.suffix])


def test_each_data_block_of_the_manual_is_such_an_example():
    assert len(EXAMPLES) == len(re.findall(r"^```(text|json|xml)", MANUAL, re.MULTILINE)) > len(TEXT_FORMATS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or password-protected Excel.*Save it as .xlsx"),
        (b"\x1f\x8b\x08\x00", "compressed.*Unpack"),
        (b"MATLAB 5.0 MAT-file", "MATLAB .mat.*writematrix"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"<!DOCTYPE html><html>", "web page.*raw file"),
        (b">>graph6<<DlC", "graph6.*write_graphml"),
        (b'{"type": "FeatureCollection", "features": []}', "GeoJSON.*CSV"),
        (b"NAME: a\nNODE_COORD_SECTION\n1 4 5\n", "TSPLIB.*'cell x y'"),
        (b"param n := 2;\nparam c : 1 2 :=\n1 3 2\n2 2 3 ;", "AMPL"),
        (b"<Compressed Sparse Row sparse matrix of dtype 'int64'", "mmwrite"),
        (b"*Vertices 3\n", "Pajek"),
        (b"graph G {\n a -- b\n}", "Graphviz"),
        (b"Dear colleague,\nthe network is attached.", "Line 1 reads 'Dear colleague,'"),
    ],
)
def test_a_file_that_no_reader_takes_is_told_what_it_looks_like(write, content, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load(write("network.col" if b"Dear" not in content else "letter", content))
