"""What each shortcut into Numba's private parts is worth: `cap-toolkit solve dias-11`, with one of them left out.

The figures are the processor's seconds on one core. The first runs share it, so that each meets the same noise. Later
runs take turns, since a run that is slowed down starts more searches. This needs Linux.
"""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import show

PACKAGE = Path(__file__).parent.parent / "cap_toolkit"
LATER_RUNS = 5
WITHOUT_OPTION = "_if_known = lambda f=_if_known, **asked: {{k: v for k, v in f(**asked).items() if k != {!r}}}"
# A line to add to the end of a copy of shortcuts.py.
LEFT_OUT = {
    "nothing": "",
    **{option: WITHOUT_OPTION.format(option) for option in ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")},
    "_without_machine_code": "_without_machine_code = dict",
    "skip_loading_the_compiler": "skip_loading_the_compiler = id",
}


def copy_with(line, tree):
    shutil.copytree(PACKAGE, tree / "cap_toolkit", ignore=shutil.ignore_patterns("__pycache__"))
    with open(tree / "cap_toolkit/runtime/jit/shortcuts.py", "a", encoding="utf-8") as file:
        print(line, file=file)
    compileall.compile_dir(tree, quiet=1)  # as pip does when it installs
    return tree


def start(tree):
    line = [sys.executable, "-m", "cap_toolkit", "solve", "dias-11", "--time-limit", "600"]
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(tree / "kernels")}
    return subprocess.Popen(line, cwd=tree, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def processor_seconds(process):
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("A command failed.")
    return usage.ru_utime + usage.ru_stime


os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
with tempfile.TemporaryDirectory() as folder:
    trees = [copy_with(line, Path(folder, name)) for name, line in LEFT_OUT.items()]
    first_runs = [start(tree) for tree in trees]
    first_round = [processor_seconds(process) for process in first_runs]
    later_rounds = [[processor_seconds(start(tree)) for tree in trees] for _ in range(LATER_RUNS)]
by_tree = zip(LEFT_OUT, first_round, *later_rounds, strict=True)
rows = [[name, first, statistics.median(later)] for name, first, *later in by_tree]
show(["left out", "first run s", "later runs s"], rows)
