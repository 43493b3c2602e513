"""What the benchmarks share."""

import argparse
import csv
from pathlib import Path

import cap_toolkit as cap


def arguments(description, *, data=False, **options):
    """Parse the command line. Each keyword becomes an option with that default, and False makes it a flag."""
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="the folder of networks that docs/benchmarks.md describes")
    for name, default in options.items():
        flag = f"--{name.replace('_', '-')}"
        if default is False:
            parser.add_argument(flag, action="store_true")
        else:
            parser.add_argument(flag, type=str if default is None else type(default), default=default)
    parsed = parser.parse_args()
    cap.solve(cap.load("six-cell"))  # loads the kernels
    return parsed


def references(path):
    """The rows of a reference.csv by network, each with its whole numbers by column. A folder need not have one."""
    if not path.exists():
        return {}
    with path.open() as file:
        rows = {row.pop("instance"): row for row in csv.DictReader(file)}
    return {name: {column: int(value) for column, value in row.items()} for name, row in rows.items()}


def geom(data, **options):
    """Each GEOM network's name, its graph, and its row of reference.csv."""
    for name, reference in references(data / "geom" / "reference.csv").items():
        yield name, cap.load(data / "geom" / f"{name}.col", **options), reference


def seconds_to_plan(result):
    return min((point.seconds for point in result.trace if point.span == result.span), default=None)


def show(columns, rows):
    print(cap.Table(columns, rows).to_markdown(), flush=True)
