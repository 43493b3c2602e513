"""Compile on two cores.

Numba compiles one function at a time in a process. So on a first run, a child process compiles the kernels that the
method is about to need, and leaves them in the cache. With a warm cache, nothing here does anything.
"""

from __future__ import annotations

import contextlib
import gc
import pkgutil
import threading
from collections import deque
from collections.abc import Iterable, Iterator

from ...model.errors import SolverError
from ..process.child import Child

_active: list[_Backlog] = []


@contextlib.contextmanager
def compiling_ahead(kernels: Iterable[str]) -> Iterator[None]:
    """If anything has to be compiled in this block, have a child compile these kernels too, until the block ends.

    Each is named as "module:kernel". The slowest to compile should come first.
    """
    backlog = _Backlog(kernels)
    _active.append(backlog)
    try:
        yield
    finally:
        _active.remove(backlog)
        backlog.cancel()


def start() -> None:
    """Called when this process begins to compile, which shows that the cache is cold."""
    for backlog in list(_active):
        backlog.start()


def claim(kernel: str) -> None:
    """Called before this process loads or compiles a kernel, so that the two never compile the same one."""
    for backlog in list(_active):
        backlog.claim(kernel)


def compile_kernel(kernel: str) -> None:
    """See that the cache holds the kernel "module:kernel"."""
    pkgutil.resolve_name(kernel).compiled()


def compile_in_child(kernel: str) -> None:
    gc.disable()  # the child is short-lived, and collections slow the compiler
    compile_kernel(kernel)


class _Backlog:
    """The child takes kernels from the front. This process takes them from the back, rather than wait for the child."""

    def __init__(self, kernels: Iterable[str]) -> None:
        self._waiting = deque(kernels)
        self._in_child: str | None = None
        self._changed = threading.Condition()
        self._cancelled = False
        self._thread: threading.Thread | None = None

    def start(self) -> None:
        with self._changed:
            if self._waiting and self._thread is None:
                self._thread = threading.Thread(target=self._feed_child, daemon=True)
                self._thread.start()

    def cancel(self) -> None:
        with self._changed:
            self._waiting.clear()
            self._cancelled = True
        if self._thread is not None:
            self._thread.join()

    def claim(self, kernel: str) -> None:
        with self._changed:
            if kernel in self._waiting:
                self._waiting.remove(kernel)
        while other := self._other_work_or_wait(kernel):
            compile_kernel(other)

    def _other_work_or_wait(self, kernel: str) -> str | None:
        """Another kernel to compile while the child has this one, or None once it no longer has."""
        with self._changed:
            if self._in_child == kernel and self._waiting:
                return self._waiting.pop()
            self._changed.wait_for(lambda: self._in_child != kernel)
            return None

    def _feed_child(self) -> None:
        try:
            with contextlib.suppress(SolverError), Child() as child:  # without a child, this process does it all
                while kernel := self._next_for_child():
                    child.call(f"{__name__}:compile_in_child", kernel, cancelled=lambda: self._cancelled)
        finally:
            with self._changed:
                self._waiting.clear()
            self._next_for_child()

    def _next_for_child(self) -> str | None:
        with self._changed:
            self._in_child = self._waiting.popleft() if self._waiting else None
            self._changed.notify_all()
            return self._in_child
