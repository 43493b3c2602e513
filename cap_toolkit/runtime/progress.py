"""One live line with a run's value, bound, gap and time: on standard error, or in a notebook's output."""

from __future__ import annotations

import contextlib
import logging
import sys
from collections.abc import Callable, Iterator

Show = Callable[[str], None]


@contextlib.contextmanager
def live_line(wanted: bool) -> Iterator[Show]:
    """Give a function that replaces the line's text, and clear the line at the end.

    The line also carries the toolkit's announcements. If it is not `wanted`, the function does nothing.
    """
    if not wanted:
        yield lambda _: None
        return
    show = _notebook_line() if _in_notebook() else _terminal_line()
    with announcements(show):
        try:
            yield show
        finally:
            show("")


@contextlib.contextmanager
def announcements(show: Show) -> Iterator[None]:
    """Pass on to `show` what the toolkit logs meanwhile, such as the notice that kernels are being compiled."""
    logger = logging.getLogger("cap_toolkit")
    relay = _Relay(show)
    earlier_level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(relay)
    try:
        yield
    finally:
        logger.removeHandler(relay)
        logger.setLevel(earlier_level)


class _Relay(logging.Handler):
    def __init__(self, show: Show) -> None:
        super().__init__()
        self.show = show

    def emit(self, record: logging.LogRecord) -> None:
        self.show(record.getMessage())


def is_watched() -> bool:
    """Whether a person is likely to see the live line, and it would not clutter a log."""
    return _in_notebook() or bool(sys.stderr and sys.stderr.isatty())


def _in_notebook() -> bool:
    """A notebook has imported IPython already, and its shell has a kernel. IPython in a terminal has none."""
    ipython = sys.modules.get("IPython")
    if ipython is None:
        return False
    return getattr(ipython.get_ipython(), "kernel", None) is not None


def _notebook_line() -> Show:
    from IPython.display import display

    output = display({"text/plain": ""}, raw=True, display_id=True)
    return lambda text: output.update({"text/plain": text}, raw=True)


def _terminal_line() -> Show:
    earlier_width = 0

    def show(text: str) -> None:
        nonlocal earlier_width
        # The padding wipes out what is left of a longer line.
        print(f"\r{text.ljust(earlier_width)}\r", end="", file=sys.stderr, flush=True)
        earlier_width = len(text)

    return show
