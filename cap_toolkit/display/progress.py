"""One live line with a run's span, bound, gap and time: on standard error, or in a notebook's output."""

from __future__ import annotations

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator

from ..model.result import Progress


def describe(progress: Progress) -> str:
    span = "no plan yet" if progress.span is None else f"span {progress.span}"
    gap = "" if progress.gap is None else f"  gap {progress.gap:.1%}"
    return f"{span}  bound {progress.lower_bound}{gap}  {progress.seconds:.1f} s"


@contextlib.contextmanager
def live_line(wanted: bool) -> Iterator[Callable[[str], None]]:
    """A function that replaces the line's text. The line also carries the notice that kernels are being compiled."""
    if not wanted:
        yield lambda _: None
        return
    show = _notebook_line() if getattr(_shell(), "kernel", None) else _terminal_line()
    with announcements(show):
        try:
            yield show
        finally:
            show("")


@contextlib.contextmanager
def announcements(show: Callable[[str], None]) -> Iterator[None]:
    class Relay(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            show(record.getMessage())

    logger, relay = logging.getLogger("cap_toolkit"), Relay()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(relay)
    try:
        yield
    finally:
        logger.removeHandler(relay)
        logger.setLevel(level)


def _shell() -> object:
    ipython = sys.modules.get("IPython")
    return ipython.get_ipython() if ipython else None


def _notebook_line() -> Callable[[str], None]:
    from IPython.display import display

    handle = display({"text/plain": ""}, raw=True, display_id=True)
    return lambda text: handle.update({"text/plain": text}, raw=True)


def _terminal_line() -> Callable[[str], None]:
    width = 0

    def show(text: str) -> None:
        nonlocal width
        print(f"\r{text:{width}}\r", end="", file=sys.stderr, flush=True)
        width = len(text)

    return show
