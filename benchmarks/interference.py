"""The least interference: the GSM networks, Wi-Fi, large networks, and the speed of the kernel."""

import math
import resource
import statistics
import time
import warnings

import networkx as nx
import numpy as np
from common import arguments, network, show

import cap_toolkit as cap
from cap_toolkit.objectives.interference.annealing import Annealer
from cap_toolkit.objectives.interference.first_steps import begin
from cap_toolkit.objectives.interference.table import MOVED
from cap_toolkit.objectives.solve import start_run
from cap_toolkit.runtime.tasks import finish

GSM = {
    "K": ("cost259/K", None),
    "Swisscom": ("cost259/Swisscom", None),
    "siemens1": ("cost259/siemens1", None),
    "siemens2": ("cost259/siemens2", None),
    "GSM2-227/29": ("cardiff/GSM2-227", "1-29"),
    "GSM2-227/39": ("cardiff/GSM2-227", "1-39"),
    "GSM2-184/39": ("cardiff/GSM2-184", "1-39"),
}


def gsm_networks(options):
    for name in options.networks.split(",") if options.networks else GSM:
        source, band = GSM[name]
        yield name, network(source, options.data, band=band)


def scattered(cells, neighbours, seed, channels):
    """Cells in a square, each rated against about so many others: the nearer, the dearer."""
    radius = math.sqrt(neighbours / math.pi / cells)
    graph = nx.random_geometric_graph(cells, radius, seed=seed)
    graph.graph["last_channel"] = channels
    for one, two, data in graph.edges(data=True):
        nearness = 1.01 - math.dist(graph.nodes[one]["pos"], graph.nodes[two]["pos"]) / radius
        data.update(separation=int(channels > 3 and nearness > 0.8), interference=[round(nearness**2, 4)])
        if channels > 3:
            data["interference"].append(round(nearness**2 / 20, 4))
    return graph


def solve(graph, method="auto", **limits):
    result = cap.solve(graph, method, objective="interference", **limits)
    assert cap.verify(graph, result).ok
    return result


def gsm(options):
    rows = []
    for name, graph in gsm_networks(options):
        results = [solve(graph, time_limit=options.seconds, seed=seed) for seed in range(options.seeds)]
        values = sorted(result.value for result in results)
        rows.append([name, statistics.median(values), values[0], values[-1], max(each.lower_bound for each in results)])
        if options.toulbar2:
            peer = solve(graph, "toulbar2", time_limit=options.seconds)
            rows[-1].append(f"{peer.value} ({peer.plan_source})")
        print(rows[-1], flush=True)
    show(["network", "median", "best", "worst", "bound", "toulbar2"][: len(rows[0])], rows)


def wifi(options):
    rows = []
    for seed in range(options.seeds):
        small, large = solve(scattered(12, 60, seed, 3), time_limit=5), scattered(100, 12, seed, 3)
        quick, slow = solve(large, time_limit=2), solve(large, time_limit=options.seconds, seed=1)
        peer = solve(large, "toulbar2", time_limit=options.seconds).value if options.toulbar2 else None
        rows.append((seed, small.status, small.seconds, quick.value, slow.value, slow.lower_bound, peer))
    show(("seed", "12 points", "seconds", "100 points, 2 s", "the full time", "bound", "toulbar2"), rows)


def scale(options):
    graph, started, first = scattered(options.cells, 50, 0, 12), time.perf_counter(), []

    def note_the_first_plan(now):
        if now.value is not None and not first:
            first.append(time.perf_counter() - started)

    result = cap.solve(graph, objective="interference", time_limit=options.seconds, callback=note_the_first_plan)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    row = options.cells, first[0], result.trace[0].value, result.value, result.lower_bound, result.seconds, megabytes
    show(("cells", "seconds to a plan", "its value", "final value", "bound", "seconds", "peak MB"), [row])


def speed(options):
    """On one core, half way down a cooling. A move is one channel or one swap that a visit tries."""
    rows = []
    for name, graph in gsm_networks(options):
        run = start_run(graph, "interference", math.inf, iterations=10**12)
        annealer, landscape, visits = Annealer(run, 0, begin(run)), run.landscape, 2_000_000
        finish(run, annealer.task(), seconds=0.5)
        annealer._table.status[MOVED], started = 0, time.thread_time()
        finish(run, annealer._visit(annealer._temperature(annealer._hottest, 0.5), visits))
        per_second = visits / (time.thread_time() - started) / 1e6
        moves = len(landscape.channel_at) + np.diff(landscape.partners.first)[run.network.arrays.cell_of].mean()
        rows.append((name, per_second, int(per_second * moves), annealer._table.status[MOVED] / visits))
    show(("network", "million visits a second", "million moves tried", "share of visits that shift a call"), rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the readers' notes are about the span
    chosen = arguments(
        __doc__, data=True, part="gsm", seconds=60.0, seeds=3, networks=None, cells=10_000, toulbar2=False
    )
    solve(scattered(70, 12, 0, 3), time_limit=0.3)  # loads the kernels
    {"gsm": gsm, "wifi": wifi, "scale": scale, "speed": speed}[chosen.part](chosen)
