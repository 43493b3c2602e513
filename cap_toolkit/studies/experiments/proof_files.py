"""Keep long SAT proofs out of an experiment's log. Each is a file that is named by its hash, so it is stored once."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from ...formats import text
from ...model.packed_text import PackedText

_FOLDER = "proofs"
_LONGEST_IN_THE_LOG = 2_000


def stored(folder: Path, document: Any) -> Any:
    """The document with {"file": name} for each long proof, which is written to that file."""

    def store(proof: Any) -> Any:
        if not isinstance(proof, str) or len(proof) <= _LONGEST_IN_THE_LOG:
            return proof
        path = folder / _FOLDER / f"{hashlib.sha256(proof.encode()).hexdigest()[:32]}.txt"
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            text.write_whole(path, proof)
        return {"file": path.name}

    return _with_proofs(document, store)


def restored(folder: Path, document: Any) -> Any:
    """The inverse of `stored`. The statistics need no proof, so one whose file has gone is left as it is."""
    read = cache(lambda name: PackedText((folder / _FOLDER / name).read_text("ascii")))

    def restore(proof: Any) -> Any:
        try:
            return read(proof["file"]) if re.fullmatch(r"[0-9a-f]+\.txt", proof["file"]) else proof
        except (KeyError, OSError, TypeError, ValueError):
            return proof

    return _with_proofs(document, restore)


def _with_proofs(item: Any, convert: Callable[[Any], Any]) -> Any:
    """A list of runs, a run or a manifest, with each proof converted. Only the objects within those are searched."""
    if isinstance(item, list):
        return [_with_proofs(run, convert) for run in item]
    if item.get("kind") in ("sat", "splits", "clashes") and "proof" in item:
        return {**item, "proof": convert(item["proof"])}
    return {key: _with_proofs(value, convert) if isinstance(value, dict) else value for key, value in item.items()}
