"""The CP-SAT model for methods.py: a Boolean for each cell and channel, and at most one call in each clique's window.

Reads the problem from standard input. Prints the span, the bound, and the seconds to the best plan and to the proof.
Building the model is not charged to it.
"""

import json
import math
import sys

from ortools.sat.python import cp_model

problem = json.load(sys.stdin)
horizon = max(channel for *_, start in problem["cells"] for channel in start)
model = cp_model.CpModel()
floor = max(cosite * (demand - 1) + 1 for _, demand, cosite, _ in problem["cells"])
span = model.new_int_var(floor, horizon, "span")
model.add_hint(span, horizon)
reaches = [model.new_bool_var("") for _ in range(horizon)]
for f, reached in enumerate(reaches):
    model.add(span > f).only_enforce_if(reached)
    model.add_hint(reached, True)
model.add(span == sum(reaches))
takes = {}
for cell, demand, _, start in problem["cells"]:
    takes[cell] = [model.new_bool_var("") for _ in range(horizon)]
    model.add(sum(takes[cell]) == demand)
    for f, taken in enumerate(takes[cell], 1):
        model.add_hint(taken, f in start)
cosite_of = {cell: cosite for cell, _, cosite, _ in problem["cells"]}
for gap, clique in problem["cliques"] + [(cosite, [cell]) for cell, cosite in cosite_of.items()]:
    assert all(cosite_of[cell] >= gap for cell in clique), "a window would forbid two calls of one cell"
    for f in range(horizon):
        model.add_at_most_one([~reaches[f], *(taken for cell in clique for taken in takes[cell][f : f + gap])])
model.minimize(span)


class Clock(cp_model.CpSolverSolutionCallback):
    best, seconds = horizon, 0.0

    def on_solution_callback(self):
        self.best, self.seconds = round(self.objective_value), self.wall_time


solver, clock = cp_model.CpSolver(), Clock()
solver.parameters.max_time_in_seconds = problem["seconds"]
solver.parameters.num_workers = problem["workers"]
solver.parameters.random_seed = problem["seed"]
proved = solver.solve(model, clock) == cp_model.OPTIMAL
bound = max(floor, math.ceil(solver.best_objective_bound - 1e-6))
print(json.dumps([clock.best, bound, clock.seconds, solver.wall_time if proved else None]))
