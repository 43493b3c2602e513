"""docs/certificates.md is enough to check real certificates without the toolkit."""

import contextlib
import json
import subprocess
import sys
from collections import Counter

import networkx as nx
import reference_checker
from bound_support import bounds_of, split_into_twins, walks
from sat_support import climbed, network_of_any_rules
from splitting_support import climbed_by_splitting
from support import PATIENT, optimum

import cap_toolkit as cap
from cap_toolkit.bounds.stable_sets.search import stable_set_bounds
from cap_toolkit.checking.certificates import certified_bound


def saved(item, path):
    cap.save(item, path)
    return json.loads(path.read_text("utf-8"))


def real_bounds():
    for seed in range(45):
        graph = network_of_any_rules(seed)
        yield graph, bounds_of(graph, walks) + bounds_of(graph, stable_set_bounds) + climbed(graph)[1]
        yield graph, climbed_by_splitting(graph)[1]
    ring = nx.cycle_graph(5)
    nx.set_node_attributes(ring, {0: 3, 1: 3, 2: 3, 3: 2, 4: 2}, "demand")
    nx.set_node_attributes(ring, {cell: [1, 2] for cell in (2, 3, 4)}, "blocked")
    ring.graph["blocked"] = [5]
    for graph in (ring, split_into_twins(ring), nx.mycielski_graph(4)):
        yield graph, bounds_of(graph, stable_set_bounds)


def test_it_agrees_with_the_toolkit_on_every_field(tmp_path, in_this_process):
    met = Counter()
    for graph, bounds in real_bounds():
        network = saved(graph, tmp_path / "network.json")
        for bound in (each for each in bounds if each.kind in ("walk", "stable", "splits", "sat")):
            certificate = json.loads(json.dumps(bound.certificate))
            assert reference_checker.proven(network, certificate) == certified_bound(graph, certificate) >= bound.value
            met.update(f"{bound.kind} {field}" for field in (*certificate, certificate.get("symmetry")))
            with contextlib.suppress(ValueError, LookupError):  # the same evidence, where nothing interferes
                assert reference_checker.proven(network | {"pairs": []}, certificate) <= optimum_alone(graph)
    fields = {
        "walk": "prices groups separations",
        "stable": "prices groups stretches cases",
        "splits": "proof groups fixed_neighbours",
        "sat": "none mirror colours cliques groups fixed_neighbours",
    }
    assert [field for kind in fields for field in fields[kind].split() if not met[f"{kind} {field}"]] == []


def optimum_alone(graph):
    return max(optimum(graph.subgraph([cell])) for cell in graph)


def test_it_runs_on_saved_files_with_only_the_standard_library(tmp_path):
    graph = nx.mycielski_graph(5)
    cap.save(graph, tmp_path / "network.json")
    cap.save(cap.solve(graph, "sat", time_limit=PATIENT), tmp_path / "result.json")
    command = [sys.executable, "-I", "-S", reference_checker.__file__, "network.json", "result.json"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout == "5\n"
