"""What the benchmarks share."""

import argparse
import csv
from pathlib import Path

import cap_toolkit as cap


def arguments(description, *, data=False, **options):
    parser = argparse.ArgumentParser(description=description)
    if data:
        parser.add_argument("data", type=Path, help="the folder with geom/, dimacs/ and cost259/")
    for name, default in options.items():
        kind = (
            {"action": "store_true"}
            if default is False
            else {"type": str if default is None else type(default), "default": default}
        )
        parser.add_argument(f"--{name.replace('_', '-')}", **kind)
    parsed = parser.parse_args()
    cap.solve(cap.load("six-cell"))  # loads the kernels
    return parsed


def geom(data, **options):
    """Each GEOM network, with its row of reference.csv."""
    with (data / "geom" / "reference.csv").open() as file:
        for row in csv.DictReader(file):
            name = row.pop("instance")
            yield (
                name,
                cap.load(data / "geom" / f"{name}.col", **options),
                {key: int(value) for key, value in row.items()},
            )


def seconds_to_plan(result):
    return min((point.seconds for point in result.trace if point.span == result.span), default=None)


def show(columns, rows):
    print(cap.Table(columns, rows).to_markdown(), flush=True)
