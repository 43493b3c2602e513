"""Text that is meant for a program, and may run to megabytes."""

from __future__ import annotations


class PackedText(str):
    """It is saved like any text. But a notebook that shows the certificate that holds it shows only its length.

    >>> {"proof": PackedText("eJw=" * 1000)}
    {'proof': <4,000 characters>}
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<{len(self):,} characters>"
