"""What the pictures share: colours, labels that stay text, and saving."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from ..formats.text import write_whole
from ..model.errors import InputError
from ..model.labels import printable

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK, SKY, VERMILION, YELLOW = PALETTE = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442",
)  # fmt: skip
GREY = "#999999"
PICTURE_FORMATS = (".png", ".svg", ".pdf")
_LONGEST_LABEL = 24


def axes(ax: Any, width: float = 7.0, height: float = 4.0) -> Any:
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(value: object) -> str:
    """Short, and with no dollar sign that could start mathematics."""
    text = printable(value)
    return (text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…").replace("$", r"\$")


def legend(ax: Any, handles: list[Any], columns: int = 6) -> None:
    """Above the axes, where it hides nothing."""
    if handles:
        ax.legend(
            handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=columns, frameon=False, borderaxespad=0.2
        )


def picture_format(path: Path) -> str:
    if path.suffix.lower() not in PICTURE_FORMATS:
        raise InputError(f"{path}: a picture is saved as {', '.join(PICTURE_FORMATS)}. Change the extension.")
    return path.suffix.lower()[1:]


def save_picture(ax: Any, path: Path) -> None:
    content = io.BytesIO()
    ax.figure.savefig(content, format=picture_format(path), dpi=150)
    write_whole(path, content.getvalue())
