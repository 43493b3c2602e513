"""Tables or a matrix in delimited or spaced text. `../tables/` does the work."""

from __future__ import annotations

import re

import networkx as nx

from ...model.errors import InputError
from ..paths import DELIMITERS
from ..source import Source
from ..tables import delimited, reading, writing

_HEADER = re.compile(r'^"?(cell|from|source|id|name|site)"? *[,;\t ] *"?[a-z][^=\[{\n]*$', re.IGNORECASE | re.MULTILINE)


def recognises(source: Source) -> bool:
    """Only a header shows a table. But this is also the reader for any text that no other format claims."""
    return bool(_HEADER.search(source.start))


def read(source: Source) -> nx.Graph:
    return reading.read(source, [delimited.rows_of(source)])


def write(graph: nx.Graph, suffix: str, layout: str | None) -> str:
    if suffix == ".txt" and layout == "tables":
        raise InputError("A .txt file has no layout 'tables', since spaces cannot show a blank field. Save as .csv.")
    usual_layout = "matrix" if suffix == ".txt" else "tables"
    return delimited.write(writing.sheets_for(graph, layout or usual_layout), DELIMITERS[suffix])


def sample() -> str:
    return "cell,demand\nA,1\nB,1\nC,1\n\nfrom,to,separation\nA,B,2\nB,C,1\n"
