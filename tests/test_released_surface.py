"""A program written against a release keeps working: its names, arguments, commands, flags and seeded plans stay.

`data/format-1-surface.json` is what `surface()` gave on the first release, and it never changes. The surface may
grow, so each test asks only that the recorded part is still there. This file uses public names alone, so that it
runs on the release too.
"""

import dataclasses
import inspect
import json
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest
import typer

import cap_toolkit as cap

RECORD = Path(__file__).parent / "data" / "format-1-surface.json"
SEEDED_NETWORKS = ["six-cell", "dias-12", "dias-20", "restricted"]
SEEDED_RUNS = {
    "fea": ("fea", {}),
    "sa": ("sa", {}),
    "sa, three runs": ("sa", {"runs": 3, "stop_at_bound": False}),
    "sa, as printed": ("sa", {"undo_rejected": False}),
    "sa, cold": ("sa", {"initial_temperature": 2, "final_temperature": 0.5, "cooling": 0.1, "moves_per_step": 7}),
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


def commands():
    main = EntryPoint("cap-toolkit", "cap_toolkit.cli:main", "console_scripts").load()
    group = typer.main.get_command(inspect.getmodule(main).app)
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
    }


@pytest.fixture(scope="module")
def released():
    return json.loads(RECORD.read_text("utf-8"))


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
def test_a_seed_and_a_budget_give_the_same_plan(released, network, run):
    assert seeded_plan(network, run) == released["plans"][network][run]
