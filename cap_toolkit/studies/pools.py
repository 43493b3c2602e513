"""Where trials run: in local child processes, or on a Dask cluster. Both yield records as they finish."""

from __future__ import annotations

import contextlib
import queue
import threading
from collections.abc import Generator, Sequence
from typing import Any

from ..model.errors import InputError, SolverError, import_extra
from ..runtime.child import Child
from .trials import Trial, failure, run_trial

Records = Generator[dict[str, Any], None, None]
_CONNECT_SECONDS = 10


def run_locally(trials: Sequence[Trial], processes: int) -> Records:
    """A trial that kills its process is recorded as failed, and the next one gets a new process."""
    waiting = iter(trials)
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    closing = threading.Event()

    def work() -> None:
        with Child() as child:
            for trial in waiting:
                if closing.is_set():
                    return
                try:
                    finished.put(child.call(f"{__package__}.trials:run_trial", trial, cancelled=closing.is_set))
                except SolverError as error:
                    finished.put(failure(trial, f"The run crashed: {error}"))
                except Exception as error:
                    finished.put(error)

    threads = [threading.Thread(target=work, daemon=True) for _ in range(min(processes, len(trials)))]
    try:
        for thread in threads:
            thread.start()
        for _ in trials:
            if isinstance(record := finished.get(), Exception):
                raise record
            yield record
    finally:
        closing.set()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


def run_on_cluster(trials: Sequence[Trial], client: Any) -> Records:
    """`client` is a Dask client or a scheduler's address. Dask gives a lost worker's trials to the others."""
    distributed = import_extra("distributed", "dask")
    with contextlib.ExitStack() as stack:
        if isinstance(client, str):
            try:
                client = stack.enter_context(distributed.Client(client, timeout=_CONNECT_SECONDS, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {client} ({error}). Start one with: dask scheduler"
                ) from None
        # Dask would take a named tuple apart, and read parts of it as tasks; a closure it leaves alone.
        futures = {client.submit(lambda trial=trial: run_trial(trial), pure=False): trial for trial in trials}
        stack.callback(client.cancel, list(futures))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except distributed.KilledWorker as error:
                yield failure(futures[future], f"The run crashed: {error}")
            except Exception as error:
                raise SolverError(
                    f"The cluster could not run a trial ({error!r}). Check that its workers have cap-toolkit, "
                    "and run the same command to resume."
                ) from None
