"""The table of network formats. A new format is one file in `networks/` and one row here."""

from __future__ import annotations

import re
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from ..model.errors import InputError
from .paths import DELIMITERS, EDGE_LISTS, WORKBOOKS

if TYPE_CHECKING:
    from .source import Source


class Format(NamedTuple):
    """A way to keep a network in a file. Its `module` is imported at its first use, and has these functions:

    - `recognises(source)`: whether a file's content is in this format, whatever the file's name.
    - `read(source)`: the network, as a graph.
    - `sample()`: a tiny file for the common tests, with three cells in a row at separations of 2 and 1
      if the format has any.
    - `write(graph, suffix, layout)`: a file's content. It is needed only if there are `written` suffixes.
    """

    name: str
    """It completes the sentence "It looks like …"."""
    module_name: str
    reads: tuple[str, ...]
    """The values of the option `format` that it serves. With several, the reader sets `Source.layout`."""
    suffixes: tuple[str, ...]
    written: tuple[str, ...] = ()
    layouts: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    """The options of `load` that apply to this format and not to all."""
    signature: bytes = b""
    """The first bytes of a binary format, which needs no `recognises`."""
    is_folder: bool = False
    """Whether it has several .txt files, known by their names. Its sample has the text of each, by its name."""

    @property
    def module(self) -> ModuleType:
        return import_module(f"{__package__}.networks.{self.module_name}")

    def recognises(self, source: Source) -> bool:
        if self.is_folder and source.suffix != ".txt" and not source.path.is_dir():
            return False  # which spares other files the import
        return source.data.startswith(self.signature) if self.signature else self.module.recognises(source)


EDGE_FORMATS = ("edges", "counted-edges")
_ROWS = ("tables", "matrix", *EDGE_FORMATS)
_WRITTEN = ("tables", "matrix")
# The first format that recognises a file reads it. So the most distinctive come first, and the least last.
FORMATS = (
    Format("a CALMA network", "calma", ("calma",), (), is_folder=True),
    Format("an Excel workbook", "spreadsheet", _ROWS, WORKBOOKS, (".xlsx",), _WRITTEN, ("pairs", "sheet"), b"PK\3\4"),
    Format("a NumPy array", "npy", ("matrix", *EDGE_FORMATS), (".npy",), signature=b"\x93NUMPY"),
    Format("a network in JSON", "toolkit_json", ("json",), (".json",), written=(".json",)),
    Format("node-link JSON", "node_link", ("node-link",), (".json",)),
    Format("GraphML", "graphml", ("graphml",), (".graphml",), written=(".graphml",)),
    Format("a Matrix Market file", "matrix_market", ("matrix-market",), (".mtx",)),
    Format("a DIMACS graph", "dimacs", ("dimacs",), (".col", ".clq", ".dimacs"), written=(".col",)),
    Format("a COST 259 scenario", "cost259", ("cost259",), (".scen",), options=("threshold",)),
    Format("GML", "gml", ("gml",), (".gml",)),
    Format("a Cardiff constraint file", "cardiff", ("cardiff",), (".ctr",)),
    Format("a METIS graph", "metis", ("metis",), (".metis",)),
    Format("an adjacency list", "adjacency_list", ("adjacency",), (".adjlist",)),
    Format("a matrix pasted from a program", "pasted", ("matrix", *EDGE_FORMATS), (".m", ".py"), options=("pairs",)),
    Format("an edge list", "edge_list", EDGE_FORMATS, EDGE_LISTS),
    Format("a table", "text_table", _ROWS, (*DELIMITERS, ".dat"), tuple(DELIMITERS), _WRITTEN, options=("pairs",)),
)
FORMAT_NAMES = tuple(dict.fromkeys(name for each in reversed(FORMATS) for name in each.reads))

# Files that people may well try, and that no reader takes: how each starts, what it is, and the way out.
_UNREAD = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook", "Save it as .xlsx, with no password."),
    (rb"PK.{28}mimetype", "an OpenDocument file", "Save it as .xlsx or .csv."),
    (rb"PK\x03\x04.{26}[^.]{1,80}\.npy", "an .npz archive", "Save the matrix alone, with numpy.save."),
    (rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ", "a compressed file", "Unpack it first."),
    (rb"MATLAB [0-9.]+ MAT", "a MATLAB .mat file", "Export the matrix with writematrix(C, 'network.csv')."),
    (rb"\x80[\x02-\x05][\x95c]", "a Python pickle", "Open it in Python, and pass the graph itself."),
    (rb"%PDF-", "a PDF", "Copy the matrix into a text file."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself, with git lfs pull."),
    (rb"(?i)\s*<(!DOCTYPE html|html)", "a web page", "Download the raw file."),
    (rb"\s*(<\?xml[^>]*>\s*)?<gexf", "GEXF", "Convert it with networkx: read_gexf, then write_graphml."),
    (rb"(?i)\s*\*(vertices|network) ", "a Pajek file", "Convert it with networkx: read_pajek, then write_graphml."),
    (rb"\s*(strict\s+)?(di)?graph\s[^\[{=\n]*\{", "a Graphviz file", "Write its edges as lines of 'cell cell'."),
    (rb">>(graph|sparse)6<<", "graph6 or sparse6", "Read it with networkx, and write it with write_graphml."),
    (rb'\s*\{\s*"type":\s*"FeatureCollection"', "GeoJSON", "Export the sites as CSV, with latitude and longitude."),
    (rb"NAME ?:.*\nNODE_COORD_SECTION", "TSPLIB", "Keep only its coordinates, under the header 'cell x y'."),
    (rb"(.*\n)?param \w+ ?:[\w ]+:=", "AMPL data", "Copy the rows of the matrix into a file of their own."),
    (rb"<[^>]{0,40}sparse (matrix|array)", "a printed sparse matrix", "Write it with scipy.io.mmwrite."),
    (rb"[0-9]+\n(c[^\n]*\n)*p edge [0-9 ]+\n.*\x00", "binary DIMACS", "Turn it into text with DIMACS's bin2asc."),
)
_BYTES_TO_TELL_UNREAD_BY = 4096


def format_of(source: Source) -> Format:
    """The format that recognises the content. Failing that, the one of the suffix, which can name the fault."""
    if (named := source.options.format) is not None:
        *containers, plain = (each for each in FORMATS if named in each.reads)
        return next((each for each in containers if each.recognises(source)), plain)._replace(name="")
    for start, name, remedy in _UNREAD:
        if re.match(start, source.data[:_BYTES_TO_TELL_UNREAD_BY], re.DOTALL):
            raise InputError(f"It looks like {name}, which cap-toolkit does not read. {remedy}")
    for candidate in FORMATS:
        if candidate.recognises(source):
            return candidate
    for candidate in FORMATS[:-1]:
        if source.suffix in candidate.suffixes:
            return candidate._replace(name=f"{candidate.name}, by its name")
    return FORMATS[-1]._replace(name="")
