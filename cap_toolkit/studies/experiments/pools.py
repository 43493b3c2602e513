"""Where trials run: in local processes, or on a Dask cluster. Both yield records as they finish."""

from __future__ import annotations

import contextlib
import functools
import queue
import threading
import time
import warnings
from collections.abc import Generator, Iterator, Sequence
from typing import Any

from ...model.errors import CapError, InputError, SolverError, import_extra
from ...runtime.process.child import Child
from ..contenders.attempts import Attempt
from .trials import Record, Trial, record_of, run_here, run_in_child

Records = Generator[Record, None, None]
_ANSWER_SECONDS = 10  # a scheduler that is silent for this long is taken to be lost
_CHECK_SECONDS, _POLL_SECONDS = 1.0, 0.1
_HOW_TO_RESUME = "The finished runs are kept; with a folder, the same call resumes."


def run_locally(trials: Sequence[Trial], processes: Sequence[Child]) -> Records:
    """Each process takes the next waiting trial. One that crashes or is killed starts again for the trial after."""
    waiting = iter(trials)
    finished: queue.SimpleQueue[Record | Exception] = queue.SimpleQueue()
    closing = threading.Event()

    def feed(process: Child) -> None:
        try:
            for trial in waiting:
                if closing.is_set():
                    return
                finished.put(run_in_child(trial, process, cancelled=closing.is_set))
        except Exception as error:
            finished.put(error)

    threads = [threading.Thread(target=feed, args=(process,), daemon=True) for process in processes[: len(trials)]]
    try:
        for thread in threads:
            thread.start()
        for _ in trials:
            record = _next_from(finished)
            if isinstance(record, Exception):
                raise record
            yield record
    finally:
        closing.set()
        for thread in threads:
            if thread.is_alive():
                thread.join()


def _next_from(finished: queue.SimpleQueue[Record | Exception]) -> Record | Exception:
    """Waits in short steps, since on Windows Ctrl-C does not end a wait."""
    while True:
        with contextlib.suppress(queue.Empty):
            return finished.get(timeout=_POLL_SECONDS)


def run_on_cluster(trials: Sequence[Trial], client: Any, worker_wait: float) -> Records:
    """`client` is a Dask client or a scheduler's address. Dask gives a lost worker's trials to the others."""
    distributed = import_extra("distributed", "dask")
    if not trials:
        return
    with _connected(distributed, client) as client:
        watch = _ClusterWatch(client, worker_wait)
        watch.check()
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        waiting = {}
        try:
            for trial in trials:
                # Dask would take a named tuple apart, and read parts of it as tasks. A partial it leaves alone.
                future = client.submit(functools.partial(_run_on_worker, trial), pure=False)
                waiting[future] = trial
                future.add_done_callback(finished.put)
            while waiting:
                try:
                    future = finished.get(timeout=_CHECK_SECONDS)
                except queue.Empty:
                    watch.check()
                    continue
                try:
                    record = watch.result_of(future)
                except distributed.KilledWorker as error:
                    record = record_of(waiting[future], Attempt("failed", problems=(f"The run crashed. {error}",)))
                del waiting[future]
                yield record
        finally:
            for future in waiting:
                future.release()  # which cancels it, and unlike `cancel` needs no answer from the scheduler


def _run_on_worker(trial: Trial) -> Record:
    if trial.timeout is None:
        return run_here(trial)
    with Child() as process:
        return run_in_child(trial, process)


@contextlib.contextmanager
def _connected(distributed: Any, client: Any) -> Iterator[Any]:
    """The user's client, which stays open; or one of our own for an address."""
    if not isinstance(client, str):
        yield client
        return
    try:
        own = distributed.Client(client, timeout=_ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {client} ({error}). Start one with: dask scheduler") from None
    try:
        yield own
    finally:
        with contextlib.suppress(Exception):
            own.close(timeout=1)


class _ClusterWatch:
    """Dask waits for ever for a worker, or for a scheduler that has stopped answering. This does not."""

    def __init__(self, client: Any, worker_wait: float) -> None:
        self._client = client
        self._worker_wait = worker_wait
        self._empty_since: float | None = None

    def check(self) -> None:
        """Raise an error if the scheduler is lost, or has had no workers for too long."""
        try:
            workers = self._client.sync(self._client.scheduler.ncores, callback_timeout=_ANSWER_SECONDS)
        except Exception:
            raise SolverError(f"The Dask scheduler does not answer. Start it again. {_HOW_TO_RESUME}") from None
        if workers:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            warnings.warn(f"The Dask cluster has no workers. Waiting {self._worker_wait:g} s for one.", stacklevel=1)
        elif time.monotonic() - self._empty_since >= self._worker_wait:
            raise SolverError(
                f"The Dask cluster has had no workers for {self._worker_wait:g} s. Start one with: dask worker "
                f"{self._client.scheduler.address}, or raise worker_wait. {_HOW_TO_RESUME}"
            )

    def result_of(self, future: Any) -> Record:
        """A finished trial's record. Its worker may be lost before it is fetched, so this must not just wait."""
        killed_worker = import_extra("distributed", "dask").KilledWorker
        seconds = _ANSWER_SECONDS
        while True:
            try:
                return future.result(timeout=seconds)
            except TimeoutError:
                self.check()
                seconds *= 2  # a large record may need longer
            except (killed_worker, CapError):
                raise
            except Exception as error:
                self.check()
                raise SolverError(
                    f"The cluster could not run a trial ({error!r}). Check that its workers have this version of "
                    f"cap-toolkit. {_HOW_TO_RESUME}"
                ) from None
