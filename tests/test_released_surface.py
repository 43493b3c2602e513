"""A program written against a release keeps working: its names, arguments, commands, flags and seeded plans stay.

Each of `data/format-1-surface*.json` is what `surface()` gave on a release, and `data/format-1-certificates` has files
that the second release saved. They never change. The surface may grow, so each test asks only that the recorded part
is still there. This file uses public names alone, so that it runs on the release too.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import sys
import tempfile
from importlib.metadata import EntryPoint
from pathlib import Path
from unittest import mock

import pytest
import typer

import cap_toolkit as cap

DATA = Path(__file__).parent / "data"
RECORDS = [DATA / "format-1-surface.json", DATA / "format-1-surface-2.json"]
SAVED = sorted((DATA / "format-1-certificates").glob("*/"))
SEEDED_NETWORKS = ["six-cell", "dias-12", "dias-20", "restricted"]
SEEDED_RUNS = {
    "fea": ("fea", {}),
    "sa": ("sa", {}),
    "sa, three runs": ("sa", {"runs": 3, "stop_at_bound": False}),
    "sa, as printed": ("sa", {"undo_rejected": False}),
    "sa, cold": ("sa", {"initial_temperature": 2, "final_temperature": 0.5, "cooling": 0.1, "moves_per_step": 7}),
}
JSON_COMMANDS = [  # in this order, since some read what others save
    "instances",
    "bound six-cell",
    "solve six-cell --out solve.json",
    "verify six-cell solve.json",
    "replan six-cell solve.json --band 2-30 --out replan.json",
    "verify six-cell replan.json --band 2-30",
    "serve six-cell --band 1-9 --out serve.json",
    "verify six-cell serve.json --band 1-9",
    "validate fea --count 2 --no-shrink",
    "compare six-cell --methods fea,auto",
    "experiment six-cell --methods fea,sa --seeds 2 --iterations 50 --jobs 1 --out runs",
    "statistics runs",
    "reproduce --runs 1",
]
FIGURES = {
    "result": "status span lower_bound gap retunes retunes_bound max_span total_unserved unserved_bound aim method"
    " stop_reason seconds seed plan_source bound_source plan today unserved bottleneck run_spans notes",
    "verification": "ok optimal infeasible span lower_bound aim count count_bound max_span",
}


def arguments_of(function):
    return [
        {
            "name": each.name,
            "kind": each.kind.name,
            "default": None if each.default is each.empty else repr(each.default),
        }
        for each in inspect.signature(function).parameters.values()
    ]


def members_of(kind):
    """Each public attribute of a class, with its arguments if it is a method."""
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    members = {name: None for name in fields if not name.startswith("_")}
    for name in dir(kind):
        if not name.startswith("_") and not hasattr(Exception, name):
            member = getattr(kind, name)
            members[name] = arguments_of(member) if inspect.isfunction(member) else None
    return members


def entry_point():
    return EntryPoint("cap-toolkit", "cap_toolkit.cli:main", "console_scripts").load()


def commands():
    group = typer.main.get_command(inspect.getmodule(entry_point()).app)
    return {
        name: [
            {"flags": sorted(each.opts), "required": each.required, "default": repr(each.default), "count": each.nargs}
            if each.param_type_name == "option"
            else {"position": position, "required": each.required, "count": each.nargs}
            for position, each in enumerate(command.params)
        ]
        for name, command in {"": group, **group.commands}.items()
    }


def seeded_plan(network, run):
    if network == "restricted":
        graph = cap.random_geometric(12, radius=0.6, max_demand=4, max_separation=40, seed=5)
        graph.graph.update(first_channel=10, blocked=[12, 13, 40])
        graph.nodes[next(iter(graph))].update(fixed=[25], blocked=[11, 90])
    else:
        graph = cap.load(network)
    method, options = SEEDED_RUNS[run]
    result = cap.solve(graph, method, seed=7, iterations=300, time_limit=600, **options)
    return " / ".join(" ".join(map(str, channels)) for channels in result.plan.values())


def keys_in(document, path=""):
    """The path of each key, such as "/rows/span". A certificate's keys depend on which bound came first."""
    if isinstance(document, list):
        return {key for each in document for key in keys_in(each, path)}
    if not isinstance(document, dict) or path.endswith(("certificate", "versions")):
        return {path}
    return {key for name, each in document.items() for key in {f"{path}/{name}", *keys_in(each, f"{path}/{name}")}}


def json_keys():
    keys = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for line in JSON_COMMANDS:
            with (
                mock.patch.object(sys, "argv", ["cap-toolkit", *line.split(), "--json"]),
                contextlib.redirect_stdout(io.StringIO()) as printed,
                pytest.raises(SystemExit) as stop,
            ):
                entry_point()()
            assert stop.value.code == 0, line
            keys[line] = sorted(keys_in(json.loads(printed.getvalue())))
    return keys


def last_progress():
    """What each kind of run tells its callback at the end, by name and by position."""
    graph, told = cap.load("six-cell"), {"solve": [], "replan": [], "serve": []}
    today = cap.fea(graph)
    results = {"solve": cap.solve(graph, callback=told["solve"].append)}
    graph.graph["blocked"] = [1]
    results["replan"] = cap.replan(graph, today, callback=told["replan"].append)
    graph.graph["last_channel"] = 9
    results["serve"] = cap.serve(graph, callback=told["serve"].append)
    described = {}
    for name, result in results.items():
        for where, progress in (("callback", told[name][-1]), ("trace", result.trace[-1])):
            seconds, span, *figures = progress
            assert (seconds, span) == (progress.seconds, progress.span)
            known = [each for each in ("count", "lower_bound", "gap") if not callable(getattr(progress, each, len))]
            described[f"{name} {where}"] = {"unpacked": figures, **{each: getattr(progress, each) for each in known}}
    return described


def columns():
    """The headings of each table that a program may read, and the keys of an experiment's runs."""
    graph = cap.load("six-cell")
    result, comparison = cap.solve(graph), cap.compare(graph, ["fea"])
    study = cap.experiment([graph], ["fea", "sa"], seeds=2, iterations=50, jobs=1)
    tabular = {"solve": result, "compare": comparison, "experiment": study}
    tabular["validate"] = cap.validate("fea", count=2, shrink=False)
    graph.graph.update(first_channel=2)
    tabular["replan"] = cap.replan(graph, result.plan)
    graph.graph.update(last_channel=9)
    tabular["serve"] = cap.serve(graph)
    tables = {name: each.table() for name, each in tabular.items()}
    for name in ("rank_tests", "confidence_intervals", "performance_ratios", "times_to_target"):
        tables[name] = getattr(study, name)()
    headings = {name: list(table.columns) for name, table in tables.items()}
    return {**headings, "compare rows": list(comparison.rows[0]._fields), "experiment runs": list(study.runs[0])}


def saved_figures(folder):
    """The figures of a saved result or bound, and those that `verify` finds in it."""
    graph, path = cap.load(folder / "network.json"), next(folder.glob("[rb]*.json"))
    holders = {"verification": cap.verify(graph, path)}
    figures = {}
    if path.stem == "result":
        result = holders["result"] = cap.load_result(path)
        figures = {"class": type(result).__name__, "certificate": sorted(result.certificate)}
        figures["trace"] = [list(progress) for progress in result.trace]
    for kind, holder in holders.items():
        known = [name for name in FIGURES[kind].split() if hasattr(holder, name)]
        figures |= {f"{kind}.{name}": repr(getattr(holder, name)) for name in known}
    return figures


def surface():
    named = {name: getattr(cap, name) for name in cap.__all__}
    classes = {name: kind for name, kind in named.items() if inspect.isclass(kind)}
    return {
        "names": sorted(named),
        "functions": {name: arguments_of(each) for name, each in named.items() if inspect.isfunction(each)},
        "constructors": {name: arguments_of(kind) for name, kind in classes.items() if not issubclass(kind, Exception)},
        "members": {name: members_of(kind) for name, kind in classes.items()},
        "commands": commands(),
        "plans": {network: {run: seeded_plan(network, run) for run in SEEDED_RUNS} for network in SEEDED_NETWORKS},
        "json": json_keys(),
        "progress": last_progress(),
        "columns": columns(),
        "saved": {folder.name: saved_figures(folder) for folder in SAVED},
    }


@pytest.fixture(scope="module", params=RECORDS, ids=["first release", "second release"])
def released(request):
    return json.loads(request.param.read_text("utf-8"))


@pytest.fixture(scope="module")
def latest():
    return json.loads(RECORDS[-1].read_text("utf-8"))


def assert_still_has(now, before):
    assert {name: now.get(name, "missing") for name in before} == before


def assert_accepts_the_same_calls(now, before):
    def positional(arguments):
        return [each["name"] for each in arguments if each["kind"] == "POSITIONAL_OR_KEYWORD"]

    assert positional(now)[: len(positional(before))] == positional(before)
    assert [each for each in before if each not in now] == []
    assert [each for each in now if each not in before and each["default"] is None and "VAR" not in each["kind"]] == []


def test_every_name_is_still_public(released):
    assert set(released["names"]) <= set(cap.__all__)
    assert issubclass(cap.InputError, ValueError) and issubclass(cap.InputError, cap.CapError)
    assert issubclass(cap.SolverError, RuntimeError) and issubclass(cap.SolverError, cap.CapError)


def test_functions_and_constructors_accept_the_same_calls(released):
    for name, before in {**released["functions"], **released["constructors"]}.items():
        assert_accepts_the_same_calls(arguments_of(getattr(cap, name)), before)


def test_classes_keep_their_attributes_and_methods(released):
    for name, members in released["members"].items():
        now = members_of(getattr(cap, name))
        assert members.keys() <= now.keys(), name
        for member, before in members.items():
            if before is not None:
                assert_accepts_the_same_calls(now[member], before)


def test_commands_keep_their_arguments_and_flags(released):
    now = commands()
    for name, before in released["commands"].items():
        assert [each for each in before if each not in now[name]] == [], name
        assert [each for each in now[name] if each not in before and each["required"]] == [], name


@pytest.mark.parametrize("network", SEEDED_NETWORKS)
@pytest.mark.parametrize("run", SEEDED_RUNS)
def test_a_seed_and_a_budget_give_the_same_plan(latest, network, run):
    assert seeded_plan(network, run) == latest["plans"][network][run]


def test_each_command_keeps_the_keys_of_its_json(latest):
    now = json_keys()
    for line, keys in latest["json"].items():
        assert set(keys) - set(now[line]) == set(), line


def test_a_callback_is_told_the_same_figures(latest):
    now = last_progress()
    for name, before in latest["progress"].items():
        assert_still_has(now[name], before)


def test_tables_keep_their_columns_in_order(latest):
    now = columns()
    for name, before in latest["columns"].items():
        kept = [key for key in now[name] if key in before] if name == "experiment runs" else now[name][: len(before)]
        assert kept == before, name


@pytest.mark.parametrize("folder", SAVED, ids=lambda folder: folder.name)
def test_a_saved_file_opens_verifies_and_keeps_its_figures(latest, folder):
    now = saved_figures(folder)
    assert now["verification.ok"] == "True"
    assert_still_has(now, latest["saved"][folder.name])
