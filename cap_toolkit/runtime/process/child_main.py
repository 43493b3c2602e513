"""The main loop of a child process. It imports nothing heavy, so that the child starts quickly."""

from __future__ import annotations

import contextlib
import os
import pickle
import pkgutil
import queue
import shutil
import signal
import threading
from typing import IO, Any, NamedTuple


class Reply(NamedTuple):
    """The value of a job that succeeded, or else the text of its error."""

    succeeded: bool
    value: Any


def main(temporary_folder: str) -> None:
    """Run jobs until the parent closes the pipe, or dies."""
    requests, replies = _take_over_pipes()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)  # these are meant for a solver that the job started
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs, temporary_folder), daemon=True).start()
    while True:
        reply = _run(jobs.get())
        with contextlib.suppress(OSError):  # `_listen` ends the process when the parent is gone
            replies.write(reply)
            replies.flush()


def _take_over_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keep standard input and output for the parent alone, so that a job that prints cannot garble a reply."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return requests, replies


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[bytes], temporary_folder: str) -> None:
    """Pass on each job. When the parent is gone, end this process and all that it started, even during a job."""
    with contextlib.suppress(Exception):
        while True:
            jobs.put(pickle.load(requests))
    shutil.rmtree(temporary_folder, ignore_errors=True)
    if os.name == "posix":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _run(job: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(job)
        return pickle.dumps(Reply(succeeded=True, value=pkgutil.resolve_name(function)(*arguments)))
    except BaseException as error:
        return pickle.dumps(Reply(succeeded=False, value=f"{type(error).__name__}: {error}"))
