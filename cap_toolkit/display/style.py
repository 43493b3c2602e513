"""What the pictures share: colours, labels that stay text, and saving."""

from __future__ import annotations

import io
import textwrap
from pathlib import Path
from typing import Any

from ..formats.text import write_whole
from ..model.errors import InputError
from ..model.labels import printable

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PINK = "#CC79A7"
SKY = "#56B4E9"
VERMILION = "#D55E00"
YELLOW = "#F0E442"
PALETTE = (BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, YELLOW)
DEMAND_SHADES = ("#e1eef8", "#bcd9ee", "#88bbdf", "#3f88c0", "#14578f")
SHARE_SHADES = ("#f1f3f5", "#fee0bd", "#fdb46e", "#e8701f", "#b3370a")
DARK_RED = "#7F2704"
GREY = "#999999"
LIGHT_GREY = "#DDDDDD"
NEAR_WHITE = "#F4F6F8"

PICTURE_FORMATS = (".png", ".svg", ".pdf")
_DOTS_PER_INCH = 150
_LETTERS_IN_CAPTION = 70  # on each line
_LONGEST_LABEL = 24  # characters; longer names would squeeze the picture beside them


def axes(ax: Any, width: float = 7.0, height: float = 4.0) -> Any:
    """The caller's axes, or if `ax` is None, those of a new figure of this size in inches."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def shortened(value: object, longest: int = _LONGEST_LABEL) -> str:
    """A name on one line, cut to `longest` characters. The end stays, since it often tells two names apart.

    >>> shortened("Harbour Bridge, sector 2", 12)
    'Harbour …r 2'
    """
    text = printable(value)
    if len(text) <= longest:
        return text
    end = longest // 4
    return f"{text[: longest - end - 1]}…{text[-end:]}"


def rounded(value: float) -> float:
    """A share to three digits, for a key or a table. Its whole part is kept.

    >>> rounded(0.012345), rounded(12345.6), rounded(2.0)
    (0.0123, 12346, 2)
    """
    return round(value) if value >= 100 or value == round(value) else float(f"{value:.3g}")


def from_to(low: float, high: float) -> str:
    if low == high:
        return str(low)
    return f"{low}–{high}" if low >= 0 else f"{low} to {high}"


def caption(ax: Any, text: str) -> None:
    """A warning under the picture, so that it goes wherever the picture does."""
    if text:
        lines = without_mathematics(textwrap.fill(printable(text), _LETTERS_IN_CAPTION))
        ax.annotate(lines, (0, 0), (0, -40), "axes fraction", "offset points", va="top", size=9, color=VERMILION)


def label(value: object) -> str:
    """A name for Matplotlib, which would read the text between two dollar signs as mathematics."""
    return without_mathematics(shortened(value))


def legend_name(name: object, longest: int = _LONGEST_LABEL) -> str:
    """Matplotlib leaves out of a legend any name that starts with an underscore."""
    return without_mathematics(shortened(name, longest)).lstrip("_")


def without_mathematics(text: str) -> str:
    return text.replace("$", r"\$")


def legend(ax: Any, handles: list[Any], columns: int = 6) -> None:
    """Put a legend above the axes, where it hides nothing."""
    if handles:
        ax.legend(
            handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, frameon=False, borderaxespad=0.2
        )


def whole_numbers(most: int = 10) -> Any:
    """Ticks for an axis of channels or calls: about `most` of them, at round whole numbers."""
    from matplotlib.ticker import MaxNLocator

    return MaxNLocator(most, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def picture_format(path: Path) -> str:
    """Matplotlib's name for the format that the path's extension asks for."""
    extension = path.suffix.lower()
    if extension not in PICTURE_FORMATS:
        raise InputError(f"{path}: a picture is saved as {', '.join(PICTURE_FORMATS)}. Change the extension.")
    return extension.removeprefix(".")


def save_picture(ax: Any, path: Path) -> None:
    """Draw in memory first, so that a failure leaves any earlier file as it was."""
    content = io.BytesIO()
    ax.figure.savefig(content, format=picture_format(path), dpi=_DOTS_PER_INCH)
    write_whole(path, content.getvalue())
