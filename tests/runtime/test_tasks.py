"""How tasks share a thread. Under an iteration budget their estimates are the clock, so the schedule is exact."""

from itertools import islice

import networkx as nx
from support import PATIENT

from cap_toolkit.runtime.supervision import new_run
from cap_toolkit.runtime.tasks import Share, interleave


def turns(count, **shares):
    """The names of the tasks in the order of their turns. Each share is a size that may read the log, and a delay."""
    log = []

    def task(name):
        while True:
            log.append(name)
            yield 1.0

    run = new_run(nx.path_graph(2), PATIENT, 0, 1, 1)
    tasks = [Share(task(name), lambda size=size: size(log), delay) for name, (size, delay) in shares.items()]
    list(islice(interleave(run, *tasks), count))
    return "".join(log)


def test_time_goes_in_proportion_to_the_shares():
    assert turns(10, a=(lambda log: 4, 0), b=(lambda log: 1, 0)) == "abaaaabaaa"


def test_a_delayed_task_starts_late():
    assert turns(7, a=(lambda log: 1, 0), b=(lambda log: 1, 3)) == "aaaabab"


def test_a_rest_saves_up_no_time():
    assert turns(10, a=(lambda log: 1, 0), b=(lambda log: len(log) >= 5, 0)) == "aaaaababab"


def test_tasks_that_all_rest_take_no_turn():
    assert turns(3, a=(lambda log: 0, 0)) == ""
