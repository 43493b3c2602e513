"""The CP-SAT models for replanning.py.

In general there is a Boolean for each cell and channel, and at most one call in each window. A re-plan with one call in
each cell has an interval for each cell instead, and no overlap within a clique, which suits wide separations.

Reads the problem from standard input. Prints the count of retunes or of unserved calls, its bound, and the seconds.
Building the model is not charged to it.
"""

import json
import math
import sys

from ortools.sat.python import cp_model

problem = json.load(sys.stdin)
channels, cells = range(1, problem["last_channel"] + 1), problem["cells"]
model = cp_model.CpModel()


def by_windows():
    takes = [{channel: model.new_bool_var("") for channel in channels} for _ in cells]
    for gap, clique in problem["cliques"] + [(cell["cosite"], [k]) for k, cell in enumerate(cells)]:
        assert all(cells[k]["cosite"] >= gap for k in clique), "a window would forbid two calls of one cell"
        for start in range(len(channels)):
            model.add_at_most_one(takes[k][channel] for k in clique for channel in channels[start : start + gap])

    count = 0
    for cell, own in zip(cells, takes, strict=True):
        served = sum(own.values())
        for channel, taken in own.items():
            if channel in problem["blocked"]:
                model.add(taken == 0)
        if cell["today"] is None:
            model.add(served <= cell["demand"])
            count += cell["demand"] - served
        else:
            model.add(served == cell["demand"])
            count += min(cell["demand"], len(cell["today"])) - sum(own.get(channel, 0) for channel in cell["today"])
            for channel, taken in own.items():
                model.add_hint(taken, channel in cell["today"])
    return count


def by_intervals():
    takes = [model.new_int_var(channels[0], channels[-1], "") for _ in cells]
    moves = [model.new_bool_var("") for _ in cells]
    for gap, clique in problem["cliques"]:
        model.add_no_overlap([model.new_fixed_size_interval_var(takes[k], gap, "") for k in clique])
    for cell, channel, moved in zip(cells, takes, moves, strict=True):
        model.add(channel == cell["today"][0]).only_enforce_if(~moved)
    return sum(moves)


has_single_calls = all(cell["demand"] == len(cell["today"] or ()) == 1 for cell in cells)
count = by_intervals() if has_single_calls and not problem["blocked"] else by_windows()
model.minimize(count)

solver = cp_model.CpSolver()
solver.parameters.max_time_in_seconds = problem["seconds"]
solver.parameters.num_workers = problem["workers"]
has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
bound = max(0, math.ceil(solver.best_objective_bound - 1e-6))
print(json.dumps([round(solver.objective_value) if has_plan else None, bound, solver.wall_time]))
