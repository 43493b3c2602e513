"""The options that every command shares: the band, and the guard on its outputs."""

import sys

import networkx as nx
import pytest
import typer
from support import load_with_notes

import cap_toolkit as cap
from cap_toolkit.cli import app, main


@pytest.mark.parametrize("band", ["10-12,15-20", "15..20 10-12", [(10, 12), range(15, 21)], [10, 11, 12, "15-20"]])
def test_the_ways_to_give_a_band(band):
    spectrum = cap.load("six-cell", band=band).graph
    assert (spectrum["first_channel"], spectrum["last_channel"], spectrum["blocked"]) == (10, 20, [13, 14])


@pytest.mark.parametrize(
    ("band", "message"),
    [("", "empty"), ("20-10", "end of the range"), ("a-b", "such as 10-35"), ((10, 20), "a range or two channels")],
)
def test_a_bad_band(band, message):
    with pytest.raises(cap.InputError, match=message):
        cap.load("six-cell", band=band)


def test_a_band_meets_the_restrictions_of_the_file(tmp_path):
    graph = nx.Graph(last_channel=20, blocked=[12])
    graph.add_node("A", fixed=[11])
    cap.save(graph, path := tmp_path / "network.json")
    widened, notes = load_with_notes(path, band="10-14,16-30")
    assert (widened.graph["last_channel"], widened.graph["blocked"]) == (30, [12, 15])
    assert "beyond the file's own spectrum" in notes
    with pytest.raises(cap.InputError, match="fixed channel 11, which is outside the band"):
        cap.load(path, band="12-20")


def test_a_wide_gap_in_a_band_is_not_written_out():
    assert cap.load("six-cell", band="1-5,900000000-900000050").graph["blocked"].ranges == ((6, 900_000_000),)


def test_every_command_that_reads_a_network_takes_a_band():
    with_band, with_network = set(), set()
    for name, command in typer.main.get_command(app).commands.items():
        arguments = {argument.name for argument in command.params}
        if "band" in arguments:
            with_band.add(name)
        if arguments & {"network", "networks", "source"}:
            with_network.add(name)
    assert with_band == with_network > {"solve", "replan", "serve", "report", "convert"}


@pytest.mark.parametrize(
    "line",
    [
        "solve in.csv --out in.csv",
        "solve in.csv --out link.csv",
        "solve six-cell --demands in.csv --out ./in.csv",
        "serve cells.csv --pairs in.csv --out in.csv",
        "convert in.csv in.csv",
        "replan six-cell in.csv --out in.csv",
        "replan six-cell in.csv --changes in.csv",
        "replan six-cell today.csv --out in.csv --changes in.csv",
        "report six-cell in.csv --out in.csv",
        "plot six-cell in.csv --out in.csv",
        "validate fea --network in.csv --out in.csv",
        "validate in.csv:solve --out in.csv",
    ],
)
def test_no_command_writes_over_an_input(line, write, tmp_path, monkeypatch, capsys):
    path = write("in.csv", "precious")
    (tmp_path / "link.csv").symlink_to(path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["cap-toolkit", *line.split()])
    with pytest.raises(SystemExit) as stop:
        main()
    assert (stop.value.code, path.read_text()) == (2, "precious")
    error = capsys.readouterr().err
    assert "is also the input" in error or "two outputs" in error
