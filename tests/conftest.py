import atexit
import os
import signal
import tempfile

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import cap_toolkit as cap
from cap_toolkit.objectives.span import METHODS

matplotlib.use("agg")
# A shell starts a background job with Ctrl-C ignored, and the tests of interrupts would then wait for their time limit.
signal.signal(signal.SIGINT, signal.default_int_handler)
# No test may reach the catalogue's real address, or see what the user has downloaded.
_nowhere = tempfile.TemporaryDirectory(prefix="cap-toolkit-tests-")
atexit.register(_nowhere.cleanup)
os.environ.update(CAP_TOOLKIT_MIRROR=_nowhere.name, CAP_TOOLKIT_DATA=_nowhere.name)
settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), derandomize=False, max_examples=3000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(params=list(METHODS))
def method(request):
    return request.param


@pytest.fixture
def six_cell():
    return cap.load("six-cell")


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def in_this_process(monkeypatch):
    """Runs the SAT solver with no child, which spares each example the start of one."""
    from sat_support import NoChild

    monkeypatch.setattr("cap_toolkit.exact.sat.Child", NoChild)
