"""A folder never holds the runs of two different heuristics under one name."""

import functools
import os
import runpy
import shutil
import subprocess
import sys

import pytest
from support import ROOT, THREE

import cap_toolkit as cap
from cap_toolkit.studies.contenders.user_code import Parcel
from cap_toolkit.studies.experiments.fingerprints import changed_parts, fingerprint

NOTEBOOK = '''
import dataclasses, enum, functools, logging, random, re
import numpy as np
from math import floor

ALPHA = 0.5
NAMES = {"a", "b", "c"}
WEIGHTS = np.arange(2000)
PATTERN, LOG, CHANCE = re.compile("a+"), logging.getLogger("mine"), random.Random()
UNUSED = 1

class Mode(enum.Enum):
    FAST = 11

@dataclasses.dataclass
class Config:
    population: int = 50
    def size(self):
        return self.population * 2
    @property
    def half(self):
        return self.population // 22

CONFIG = Config(population=60)

@functools.cache
def deep(n):
    return deep(n - 1) if n else 100

def helper(cell, bias=3):
    """First words."""
    try:
        return [deep(k) * ALPHA for k in range(cell)]
    except KeyError:
        return floor(bias)

def make(step):
    def heuristic(graph, scale):
        return helper(step), NAMES, WEIGHTS, CONFIG, PATTERN, LOG, CHANCE, Mode, lambda: 77
    return heuristic

method = functools.partial(make(4), scale=[8])
'''


def parts(source):
    names = {"__name__": "__main__"}
    exec(source, names)
    return fingerprint(Parcel(names["method"])).parts


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ("else 100", "else 101", "the function deep"),
        ("bias=3", "bias=4", "the function helper"),
        ("except KeyError", "except IndexError", "the function helper"),
        ("77", "78", "the function make.heuristic"),
        ("ALPHA = 0.5", "ALPHA = 0.6", "the value of ALPHA"),
        ('"c"}', '"d"}', "the value of NAMES"),
        ("np.arange(2000)", "np.arange(2000); WEIGHTS[1000] = 0", "the value of WEIGHTS"),
        ("a+", "a*", "the value of PATTERN"),
        ("make(4)", "make(5)", "the value of step"),
        ("population=60", "population=61", "the value of CONFIG"),
        ("* 2", "* 3", "the function Config.size"),
        ("// 22", "// 23", "the function Config.half"),
        ("FAST = 11", "FAST = 12", "the class Mode"),
        ("from math import", "from numpy import", "the value of floor"),
        ("scale=[8]", "scale=[9]", "what is called, or its arguments"),
    ],
)
def test_each_kind_of_edit_is_seen_and_named(old, new, changed):
    assert changed_parts(parts(NOTEBOOK), parts(NOTEBOOK.replace(old, new))) == [changed]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("UNUSED = 1", "UNUSED = 2\n\n# a comment"),
        ("First words.", "Other words."),
        ("[deep(k) * ALPHA for k in range(cell)]", "[\ndeep(k)*ALPHA\nfor k in range( cell )\n]"),
    ],
)
def test_comments_layout_and_unused_code_do_not_matter(old, new):
    assert parts(NOTEBOOK) == parts(NOTEBOOK.replace(old, new))


def test_an_unchanged_script_resumes_in_a_new_process_and_an_edited_one_does_not(tmp_path):
    def run(seeds):
        environment = os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'tests'}", "PYTHONHASHSEED": str(seeds)}
        line = [sys.executable, "-B", "script.py", str(seeds)]
        return subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)

    (tmp_path / "orders.py").write_text("STEP = 1\ndef order(cells):\n    return list(cells)[::STEP]\n")
    (tmp_path / "late.py").write_text("def shift():\n    return 0\n")
    (tmp_path / "script.py").write_text(f"""{NOTEBOOK}
import sys, cap_toolkit as cap, orders, planted
def solve(graph):
    from late import shift
    orders.order(graph), shift(), method
    return planted.first_fit(graph)
print(len(cap.experiment(cap.from_matrix([[1]]), solve, seeds=int(sys.argv[1]), out="runs", jobs=1).runs))
""")
    assert [run(1).stdout, run(2).stdout] == ["1\n", "2\n"]
    (tmp_path / "orders.py").write_text("STEP = -1\ndef order(cells):\n    return sorted(cells)[::STEP]\n")
    (tmp_path / "late.py").write_text("def shift():\n    return 1\n")
    changed = "the function orders.order; the value of orders.STEP; the function late.shift"
    assert f"the method solve was different (changed: {changed})" in run(3).stderr
    assert [run["status"] for run in cap.load_experiment(tmp_path / "runs").runs] == ["feasible"] * 2


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no shell")
def test_a_rebuilt_program_is_refused_before_the_runs_and_during_them(tmp_path, monkeypatch):
    def run(seeds):
        program = cap.program("./ga {plan} {seed} log.txt")
        return cap.experiment(cap.from_matrix([[1]]), program, seeds=seeds, out="runs", jobs=1)

    monkeypatch.chdir(tmp_path)
    built = '#!/bin/sh\necho 1 1 > "$1"\necho ran >> "$3"\nif [ "$2" = 2 ]; then echo "# rebuilt" >> ga; fi\n'
    (tmp_path / "ga").write_text(built)
    (tmp_path / "ga").chmod(0o755)
    run(1)
    with pytest.raises(cap.InputError, match=r"edited while the experiment ran \(changed: the file ./ga\)"):
        run([0, 2])
    with pytest.raises(cap.InputError, match=r"was different \(changed: the file ./ga\)"):
        run(2)
    (tmp_path / "ga").write_text(built)
    assert [each["seed"] for each in run(2).runs] == [0, 1]


@pytest.mark.skipif(sys.version_info[:2] > (3, 13), reason="the first release's fingerprint rests on ast.unparse")
def test_a_folder_of_the_first_release_with_a_users_functions_resumes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format-1-functions", tmp_path / "copy")
    before = cap.load_experiment(folder)
    assert {row["plan by"] for row in before.table().to_dicts()} == {"not recorded"}
    functions = runpy.run_path(str(folder / "heuristics.py"), run_name="__main__")
    rotated = functions["rotated"]
    with pytest.raises(cap.InputError, match="method by three was different"):
        cap.experiment("six-cell", {"by three": functools.partial(rotated, by=4)}, out=folder)
    methods = {"rotated": rotated, "by three": functools.partial(rotated, by=3), "fragile": functions["fragile"]}
    after = cap.experiment("six-cell", methods, seeds=3, out=folder, timeout=600, jobs=1)
    assert [run for run in after.runs if run["seed"] < 2] == before.runs
    assert [run["plan_source"] for run in after.runs if run["seed"] == 2] == ["rotated", "by three", None]
    rotated.__globals__["calls_of"] = list  # from now on, the folder knows the helpers too
    with pytest.raises(cap.InputError, match="the value of calls_of"):
        cap.experiment("six-cell", methods, seeds=4, out=folder)


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="a function's fingerprint names the version of Python")
@pytest.mark.filterwarnings("ignore:.*not given the seed")
def test_a_folder_of_the_second_release_resumes_and_repeats_no_run(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format-1-experiment", tmp_path / "copy")
    before, methods = cap.load_experiment(folder), ["sa", f"{folder}/heuristics.py:spaced_out"]
    after = cap.experiment("six-cell", methods, seeds=3, grid={"cooling": [1, 2]}, iterations=50, out=folder, jobs=1)
    assert [run for run in after.runs if run["seed"] < 2] == before.runs
    assert [(row["runs"], row["best"]) for row in after.table().to_dicts()][2:] == [(3, 609)] * 2


def test_a_folder_of_the_first_release_with_one_of_our_functions_resumes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format-1-functions", tmp_path / "copy")
    with pytest.warns(UserWarning, match="cannot be checked"):
        study = cap.experiment("six-cell", {"rotated": cap.fea}, seeds=2, out=folder)
    assert "come from cap-toolkit" not in str(study)
    study.runs[0]["versions"]["cap_toolkit"] = "0.0"
    assert "come from cap-toolkit 0.0 and" in str(study)


def test_a_restricted_network_keeps_the_fingerprint_that_the_first_release_gave_it():
    graph = THREE.copy()
    graph.graph.update(first_channel=10, last_channel=90, blocked=[3, 10, 11, 40])
    graph.nodes[2].update(fixed=[13], blocked=[9, 14, 95])
    [entry] = cap.experiment(graph, []).manifest["networks"].values()
    assert entry["fingerprint"] == "b3895f0d1708d0095703fec77d865e38dc1c05a04b04c26533b85b5fcc123d55"
