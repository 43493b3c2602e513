"""Kernels compile when they are first called, off the clock, and their cache looks after itself."""

import importlib
import itertools
import os
import pkgutil
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import compile_kernels
import numba
import numpy as np
import pytest
import small_runs
from processes import descendants
from support import PATIENT, ROOT, wait_for

import cap_toolkit as cap
from cap_toolkit.model.network import Ints
from cap_toolkit.objectives.first_run import usual_kernels
from cap_toolkit.objectives.span import METHODS
from cap_toolkit.runtime import clock
from cap_toolkit.runtime.jit import fingerprint, kernel_cache, kernels, second_core, shortcuts
from cap_toolkit.runtime.jit.instructions import leading_zeros, trailing_zeros
from cap_toolkit.runtime.jit.kernels import (
    Floats,
    Kernel,
    Words,
    kernel,
    random_below,
    random_bits,
    random_fraction,
    random_state,
)

PARTS = """
from typing import NamedTuple
from cap_toolkit.runtime.jit.kernels import helper
OFFSET = 100
SCALE = 1
class Pair(NamedTuple):
    left: int
    right: int
@helper
def twice(number):
    return 2 * number + OFFSET
"""
KERNELS = """
from cap_toolkit.runtime.jit.kernels import kernel
import tiny_parts
from tiny_parts import Pair, twice
@kernel
def answer(one: int, two: int) -> int:
    return twice(Pair(one, two).left) * tiny_parts.SCALE
@kernel
def successor(number: int) -> int:
    return number + 1
"""


class Project:
    """Two tiny modules, which are imported afresh for each run."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "tiny_parts.py").write_text(PARTS)
        (folder / "tiny_kernels.py").write_text(KERNELS)

    def edit(self, old, new):
        assert old in PARTS
        (self.folder / "tiny_parts.py").write_text(PARTS.replace(old, new))

    def forget(self):
        for name in ("tiny_parts", "tiny_kernels"):
            sys.modules.pop(name, None)

    def load(self):
        self.forget()
        importlib.invalidate_caches()
        return importlib.import_module("tiny_kernels")

    def run(self):
        """The kernel's answer, and where the kernel came from."""
        module = self.load()
        value = module.answer(3, 5)
        return value, origin(module.answer)

    def cache_files(self):
        return [path for path in self.folder.glob("__pycache__/*/**/*") if path.is_file()]


def origin(function):
    return "cache" if function.compiled().stats.cache_hits else "compiler"


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # Python itself can miss an edit within the same second
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    project = Project(tmp_path)
    yield project
    project.forget()


def test_only_a_kernel_that_is_called_is_compiled_and_only_once(project):
    project.load()
    assert project.cache_files() == []
    assert [project.run(), project.run()] == [(106, "compiler"), (106, "cache")]
    assert not any("successor" in str(path) for path in project.cache_files())


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[: len(data) // 2], lambda data: data[:60] + bytes(len(data[60:]))],
    ids=["emptied", "truncated", "zeroed"],
)
def test_each_damaged_cache_file_heals(project, damage):
    project.run()
    files = project.cache_files()
    assert len(files) == 3
    for path in files:
        path.write_bytes(damage(path.read_bytes()))
        assert [project.run(), project.run()] == [(106, "compiler"), (106, "cache")]


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [
        ("2 * number", "3 * number", 109),
        ("OFFSET = 100", "OFFSET = 200", 206),
        ("SCALE = 1", "SCALE = 2", 212),
        ("left: int\n    right: int", "right: int\n    left: int", 110),
    ],
    ids=["helper", "constant", "constant of a module", "named tuple"],
)
def test_an_edit_in_another_file_takes_effect(project, old, new, answer):
    project.run()
    project.edit(old, new)
    assert project.run() == (answer, "compiler")
    assert len(project.cache_files()) == 3


def test_the_fingerprint_covers_the_layout_of_an_argument():
    one, two = (NamedTuple("Pair", [(name, int) for name in names]) for names in ("ab", "ba"))
    assert fingerprint.fingerprint(one) == fingerprint.fingerprint(one) != fingerprint.fingerprint(two)


def test_an_edit_after_the_import_leaves_nothing_stale(project):
    module = project.load()
    project.edit("2 * number", "3 * number")
    assert module.answer(3, 5) == 106
    assert project.run() == (109, "compiler")


def test_an_upgrade_compiles_anew(project, monkeypatch):
    project.run()
    monkeypatch.setattr(fingerprint.llvmlite, "__version__", "99")
    assert project.run() == (106, "compiler")


def test_the_cache_works_where_a_private_part_of_numba_has_moved(project, monkeypatch):
    project.run()
    with monkeypatch.context() as patch:
        patch.delattr("numba.core.runtime.rtsys")
        assert project.run() == (106, "cache")


def test_helpers_take_the_usual_way_where_a_private_part_of_numba_has_moved(monkeypatch):
    monkeypatch.delattr("numba.core.codegen.CPUCodeLibrary._get_module_for_linking")
    assert "pipeline_class" not in shortcuts.helper_options()
    monkeypatch.delattr("numba.core.cpu.CPUTargetOptions")
    assert shortcuts.helper_options() == shortcuts.kernel_options() == {}


def test_a_kernel_needs_no_shortcut(project, monkeypatch):
    for options in ("_KERNEL_OPTIONS", "_HELPER_OPTIONS"):
        monkeypatch.setattr(kernels, options, kernels._OPTIONS)
    assert [project.run(), project.run()] == [(106, "compiler"), (106, "cache")]


def test_this_numba_allows_every_shortcut():
    """Or else a first run has become slower, with no other sign."""
    assert shortcuts.helper_options().keys() == {"_nrt", "no_cfunc_wrapper", "no_cpython_wrapper", "pipeline_class"}


def test_only_the_shortcuts_import_private_parts_of_numba():
    public = r"numba import|numba\.extending |numba\.core import (event|cgutils)$"
    for path in (ROOT / "cap_toolkit").rglob("*.py"):
        imports = re.findall(r"^\s*from (numba.*)", path.read_text("utf-8"), re.MULTILINE)
        assert path.name == "shortcuts.py" or all(re.match(public, line) for line in imports), path


def test_without_the_compiler_every_run_gives_the_same_plan(tmp_path):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path), "PYTHONPATH": str(ROOT)}
    plain = subprocess.run([sys.executable, small_runs.__file__], env=environment, capture_output=True, text=True)
    assert (plain.stderr, plain.stdout.strip()) == ("", small_runs.outcomes())
    assert list(tmp_path.iterdir()) == []


def test_no_path_in_the_cache_is_too_long_for_windows(project, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_LONGEST_ROOT", kernel_cache._LONGEST_ROOT_ON_WINDOWS)
    with tempfile.TemporaryDirectory() as short:
        monkeypatch.setattr(kernel_cache, "_roots", lambda _: iter([project.folder / ("deep" * 25), Path(short)]))
        assert [project.run(), project.run()] == [(106, "compiler"), (106, "cache")]
        [file] = Path(short).rglob("*.nbc")
    own_names = len(f"{project.folder.name}tiny_kernels.answer")
    longest_names = max(len("".join(name.rsplit(".", 2)[1:])) for name in compile_kernels.all_kernels())
    while_written = len(".tmp.") + 16
    added = len(str(file)) - len(short) - own_names + longest_names + len("-999") + while_written
    assert kernel_cache._LONGEST_ROOT + added < 260


@kernel
def count_zeros(words: Words, trailing: Ints, leading: Ints) -> None:
    for k in range(len(words)):
        trailing[k], leading[k] = trailing_zeros(words[k]), leading_zeros(words[k])


def test_zeros_are_counted_at_both_ends_of_a_word():
    trailing, leading = np.zeros(4, np.int64), np.zeros(4, np.int64)
    count_zeros(np.array([0, 1, 0b101000, 2**63], np.uint64), trailing, leading)
    assert (trailing.tolist(), leading.tolist()) == ([64, 0, 3, 63], [64, 63, 58, 0])


def test_a_kernel_runs_with_no_cache_at_all(project, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_roots", lambda _: iter([project.folder / "tiny_parts.py"]))
    assert [project.run(), project.run()] == [(106, "compiler"), (106, "compiler")]


def test_threads_share_one_compilation_and_the_clock_stands_still(project):
    module, answers, readings = project.load(), [], []

    class Watcher(numba.core.event.Listener):
        def on_start(self, _):
            readings.append(clock.now())

        on_end = on_start

    threads = [threading.Thread(target=lambda: answers.append(module.successor(1))) for _ in range(4)]
    with numba.core.event.install_listener("numba:compile", Watcher()):
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    assert answers == [2] * 4
    assert readings == [readings[0]] * 2


def test_the_clock_resumes_where_it_stopped():
    with clock.stopped():
        lag_before = time.perf_counter() - clock.now()
        time.sleep(0.02)
    assert time.perf_counter() - clock.now() >= lag_before + 0.02
    assert not clock.is_stopped()


def test_a_child_compiles_ahead_and_is_gone_afterwards(project):
    module, before = project.load(), descendants()
    with second_core.compiling_ahead(["tiny_kernels:answer"]):
        assert descendants() <= before
        module.successor(1)
        wait_for(lambda: descendants() - before or any("answer" in str(path) for path in project.cache_files()))
        assert module.answer(3, 5) == 106
    assert (origin(module.successor), origin(module.answer)) == ("compiler", "cache")
    assert descendants() <= before


def test_the_usual_kernels_go_by_their_own_names(method):
    """Under another name, such as that of an import, both processes would compile the kernel."""
    for name in usual_kernels(METHODS[method].function):
        assert pkgutil.resolve_name(name).name == name


@pytest.mark.parametrize(("method", "its_own"), [("auto", set()), ("sa", {"anneal"})])
def test_an_easy_network_needs_only_the_usual_kernels(method, its_own, monkeypatch):
    """Each further kernel would add a second or more to the first run."""
    called, call = set(), Kernel.__call__
    monkeypatch.setattr(Kernel, "__call__", lambda self, *arguments: called.add(self.name) or call(self, *arguments))
    cap.solve(cap.load("dias-11"), method, iterations=10**7 if method == "auto" else 100, time_limit=PATIENT)
    others = {name.partition(":")[2] for name in called.difference(usual_kernels(METHODS[method].function))}
    assert its_own <= others <= its_own | {"decode", "greedy_clique", "clique_loads"}


def test_an_interrupt_during_compilation_ends_the_command_cleanly(tmp_path):
    script = """
import logging, cap_toolkit.cli
logging.basicConfig(level=logging.INFO)
logging.getLogger("cap_toolkit").setLevel(logging.INFO)
cap_toolkit.cli.main()
"""
    with subprocess.Popen(
        [sys.executable, "-c", script, "solve", "dias-11"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("Compiling kernels" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate()
    assert process.returncode == 130
    assert "Traceback" not in errors


def splitmix64(state):
    """The generator as Steele, Lea and Flood give it, less its last step, in Python's own integers."""
    while True:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        mixed = (state ^ (state >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
        yield (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB % 2**64


@kernel
def draw(state: Words, limit: int, bits: Ints, numbers: Ints, fractions: Floats) -> None:
    for k in range(len(bits)):
        bits[k], numbers[k], fractions[k] = random_bits(state), random_below(state, limit), random_fraction(state)


@pytest.mark.parametrize("limit", [1, 7, 2**31])
def test_random_numbers_equal_their_twin(limit):
    state = random_state(seed=limit, stream=1)
    words = [word >> 32 for word in itertools.islice(splitmix64(int(state[0])), 300)]
    bits, numbers, fractions = np.zeros(100, np.int64), np.zeros(100, np.int64), np.zeros(100)
    draw(state, limit, bits, numbers, fractions)
    assert bits.tolist() == words[0::3]
    assert numbers.tolist() == [word * limit // 2**32 for word in words[1::3]]
    assert fractions.tolist() == [(word + 0.5) / 2**32 for word in words[2::3]]
