"""What the benchmarks share."""

import argparse
import csv
import warnings
from pathlib import Path

import cap_toolkit as cap
from cap_toolkit.instances.catalogue import COLLECTIONS, Entry, fetching
from cap_toolkit.studies.best_known import listed


def arguments(description, *, data=False, **options):
    """Parse the command line. Each keyword becomes an option with that default, and False makes it a flag."""
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, nargs="?", help="a folder of networks, to use in place of the catalogue")
    for name, default in options.items():
        flag = f"--{name.replace('_', '-')}"
        if default is False:
            parser.add_argument(flag, action="store_true")
        else:
            parser.add_argument(flag, type=str if default is None else type(default), default=default)
    parsed = parser.parse_args()
    cap.solve(cap.load("six-cell"))  # loads the kernels
    return parsed


def references(data, folder):
    """The rows of a reference.csv by network, each with its whole numbers by column. A folder need not have one."""
    if data is None or not (path := data / folder / "reference.csv").exists():
        return {}
    with path.open() as file:
        rows = {row.pop("instance"): row for row in csv.DictReader(file)}
    return {
        name: {column: int(value) for column, value in row.items() if value.isdigit()} for name, row in rows.items()
    }


def path_of(name, data):
    """The file or folder of a network such as "geom/GEOM20": in `data` if that is given, or else the catalogue's."""
    if data is None:
        fetching.fetch(Entry(name))
    collection, short = name.split("/")
    return (data or fetching.data_folder()) / collection / COLLECTIONS[collection].files[0].format(short).split("/")[0]


def network(name, data, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # such as that penalties have no effect
        return cap.load(name if data is None else path_of(name, data), **options)


def names_in(collection, data):
    """A collection's networks, or those of them that `data` holds."""
    names = cap.collection(collection)
    return [name for name in names if data is None or path_of(f"{collection}/{name}", data).exists()]


def published(collection, objective="span", **options):
    """The best known value of each network that has one, less those that the toolkit found itself."""
    return {
        row.network.name: row.known.value
        for row in reversed(listed())
        if (row.network.collection, row.objective, row.options) == (collection, objective, options)
        and not row.known.source.startswith("cap-toolkit")
    }


def seconds_to_plan(result):
    return min((point.seconds for point in result.trace if point.span == result.span), default=None)


def show(columns, rows):
    print(cap.Table(columns, rows).to_markdown(), flush=True)
