"""Results of `replan` and `serve` are saved, loaded and verified, and no forgery gets through."""

import copy
import json
import random
from dataclasses import replace
from functools import cache
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from live_support import best_replanning, changed_network, fewest_unserved, seeds, short_network
from support import PATIENT, ROOT, scratch, separation

import cap_toolkit as cap
from cap_toolkit.checking.certificates.clashes import certified_retunes
from cap_toolkit.checking.certificates.shortfalls import certified_unserved

ENOUGH = {"iterations": 10**7, "time_limit": PATIENT}
LABELS = {1: "Å", 2: (0, 1), 3: "3", 4: 4, 5: "=5", 6: frozenset({6})}


def six_cells(last_channel):
    graph = nx.relabel_nodes(cap.load("six-cell"), LABELS)
    graph.graph["last_channel"] = last_channel
    return graph


@cache
def outcome(name):
    """A network, a result for it, and that result's document."""
    today = cap.fea(six_cells(None)) | {"gone": [1]}
    graph = six_cells(12 if name == "replan" else 9)
    result = cap.serve(graph, **ENOUGH) if name == "serve" else cap.replan(graph, today, **ENOUGH)
    with scratch("result.json") as path:
        cap.save(result, path)
        return graph, result, json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("name", ["replan", "serve", "no plan"])
def test_a_result_comes_back_whole_and_is_verified(name, tmp_path):
    graph, result, document = outcome(name)
    cap.save(result, tmp_path / "result.json")
    loaded = cap.load_result(tmp_path / "result.json")
    assert replace(loaded, trace=()) == replace(result, trace=())
    assert [point[1:] for point in loaded.trace] == [point[1:] for point in result.trace]
    assert (document["format"], str(loaded)) == (1, str(result))
    for held in (result, loaded, document, tmp_path / "result.json"):
        found = cap.verify(graph, held)
        assert (found.ok, found.unchecked) == (True, [])
        assert (found.optimal, found.infeasible) == (name != "no plan", name == "no plan")


@pytest.mark.parametrize("name", ["replan", "serve"])
def test_files_of_format_1_still_open(name):
    """These files stay as they are for good."""
    path = ROOT / "tests" / "data" / "format-1-live" / f"{name}.json"
    graph, result, _ = outcome(name)
    assert cap.verify(graph, path).optimal
    assert cap.load_result(path).trace[-1].count == result.trace[-1].count


def lower(key):
    return lambda document: document.update({key: document[key] - 1})


def higher(key):
    return lambda document: document.update({key: document[key] + 1})


TRIVIAL = {"kind": "trivial", "bound": 0, "cells": []}
FORGERIES = [
    ("replan", lower("retunes"), "under 'retunes'"),
    ("replan", higher("retunes_bound"), "supports only"),
    ("replan", lower("span"), "under 'span'"),
    ("replan", lambda document: document.update(max_span=11), "over its max_span|contradicts"),
    ("replan", lambda document: document.update(status="infeasible"), "status"),
    ("replan", lambda document: document.update(certificate=None, retunes_bound=0), "status"),
    ("replan", lambda document: document.update(today=None), "cannot be counted"),
    ("replan", lambda document: document["changes"].pop(), "under 'changes'"),
    ("replan", lambda document: document["plan"][0]["channels"].clear(), "needs 1 but has 0"),
    ("replan", lambda document: higher("bound")(document["certificate"]), "proves only"),
    ("replan", lambda document: document["certificate"].update(kind="subsets"), "kind is unknown"),
    ("replan", lambda document: document["certificate"]["sets"][0]["slots"].append([0, 99]), "do not clash"),
    ("replan", lambda document: document.update(least_span_certificate=TRIVIAL), "does not rule out a shorter plan"),
    ("replan", lambda document: document.update(least_span_certificate=7), "On the least span"),
    (
        "no plan",
        lambda document: document.update(span_certificate=None, certificate=TRIVIAL, retunes_bound=0),
        "status",
    ),
    ("serve", lower("total_unserved"), "under 'total_unserved'"),
    ("serve", higher("unserved_bound"), "supports only"),
    ("serve", lambda document: document["unserved"].pop(), "under 'unserved'"),
    ("serve", lambda document: document.update(status="infeasible"), "status"),
    ("serve", lambda document: document.update(aim="span"), "two objectives"),
    ("serve", lambda document: document["plan"][4].update(channels=[1, 2, 3]), "apart but need"),
    ("serve", lambda document: higher("bound")(document["certificate"]), "proves only"),
    ("serve", lambda document: document["certificate"]["subsets"][0].update(weight=-1), "weight"),
    ("serve", lambda document: document["certificate"]["subsets"][0].update(members=[99]), "members"),
]


@pytest.mark.parametrize(("name", "forge", "reason"), FORGERIES)
def test_a_forgery_is_caught(name, forge, reason):
    graph, _, document = outcome(name)
    document = copy.deepcopy(document)
    forge(document)
    found = cap.verify(graph, document)
    assert (found.ok, found.optimal) == (False, False)
    assert any(words in str(found) for words in reason.split("|")), found


def test_a_forged_count_is_caught_in_memory_too():
    graph, result, _ = outcome("replan")
    assert not cap.verify(graph, replace(result, retunes=0))
    graph, result, _ = outcome("serve")
    assert not cap.verify(graph, replace(result, unserved={}))


def test_a_forged_copy_of_today_is_caught_by_the_true_one():
    graph, result, _ = outcome("replan")
    forged = cap.replan(graph, result.plan, **ENOUGH)
    assert (forged.retunes, cap.verify(graph, forged).ok) == (0, True)
    assert "another plan than today's" in str(cap.verify(graph, forged, today=result.today))
    assert cap.verify(graph, result, today=result.today).optimal
    with pytest.raises(cap.InputError, match="only against a result of replan"):
        cap.verify(graph, result.plan, today=result.today)


@pytest.mark.parametrize("name", ["replan", "serve"])
def test_a_solvers_word_is_reported_and_does_not_make_a_plan_optimal(name):
    graph, result, _ = outcome(name)
    word = {"kind": "solver", "bound": result.certificate["bound"], "cells": [], "solver": "CBC", "checkable": None}
    found = cap.verify(graph, replace(result, certificate=word))
    assert (found.ok, found.optimal, found.count_bound) == (True, False, 0)
    assert "Not rechecked" in str(found)


def test_the_least_span_is_rechecked_and_its_proof_holds_for_no_longer_plan():
    """B must leave channel 3, since A is fixed there. Keeping C's channel 4 takes a span of 4."""
    graph = nx.path_graph("ABC")
    graph.nodes["A"]["fixed"] = [3]
    result = cap.replan(graph, {"A": [3], "B": [3], "C": [4]}, **ENOUGH)
    found = cap.verify(graph, result, strict=True)
    assert (found.shortest, result.least_span_certificate["kind"]) == (True, "clashes")
    assert "any plan with a span below 4 needs at least 2 retunes" in str(found)
    longer = replace(result, plan=result.plan | {"B": [5]}, span=5)
    assert "On the least span" in str(cap.verify(graph, longer))
    assert not cap.verify(graph, longer).shortest
    assert cap.verify(graph, replace(longer, least_span_certificate=None)).optimal

    word = {"kind": "solver", "bound": 2, "cells": [], "solver": "CBC"}
    found = cap.verify(graph, replace(result, least_span_certificate=word))
    assert (found.optimal, found.shortest) == (True, False)
    assert found.unchecked == ["Not rechecked: that no shorter plan is as good rests on the word of 'CBC'."]


def test_a_bound_on_the_span_serves_for_the_least_span_only_if_it_meets_the_plan():
    graph = nx.complete_graph(3)
    result = cap.replan(graph, {0: [1]}, **ENOUGH)
    clique = {"kind": "span", "bound": 1, "cells": [0, 1, 2], "evidence": {"kind": "clique", "separation": 1}}
    assert cap.verify(graph, replace(result, least_span_certificate=clique)).shortest
    assert not cap.verify(graph, replace(result, least_span_certificate=clique | {"cells": [0, 1]}))


def test_a_bound_under_a_max_span_says_so():
    graph = six_cells(None)
    result = cap.replan(graph, cap.fea(graph), max_span=12, **ENOUGH)
    assert "within a span of 12" in result.explanation
    assert "within a span of 12" in str(cap.verify(graph, result))
    assert not cap.verify(graph, replace(result, max_span=None))


def places(value):
    """Each (container, key) in a document."""
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


@pytest.mark.parametrize("name", ["replan", "serve", "no plan"])
def test_a_damaged_file_gets_a_verdict_or_a_clear_error(name, write):
    graph, result, original = outcome(name)
    chance = random.Random(1)
    for _ in range(200):
        document = copy.deepcopy(original) | {"trace": [], "versions": {}}
        container, key = chance.choice(list(places(document)))
        container[key] = chance.choice([None, -1, 0, 1, 10**30, 1.5, True, "x", [], [[]], {}, {"set": 1}])
        path = write("damaged.json", json.dumps(document))
        for read in (cap.load_result, lambda path: cap.verify(graph, path)):
            try:
                held = read(path)
            except cap.InputError:
                continue
            assert str(held)
            if isinstance(held, cap.Verification) and held.ok and name == "serve":
                assert held.count_bound <= result.total_unserved


@given(seeds)
def test_no_prices_at_all_prove_more_retunes_than_brute_force_finds(seed):
    graph, today, width = changed_network(seed)
    chance, best = random.Random(seed), best_replanning(graph, today, width)
    slots, sets = [(cell, channel) for cell in graph for channel in range(width + 1)], []
    for _ in range(chance.randint(0, 12)):
        chosen = []
        for cell, channel in chance.sample(slots, len(slots)):
            if all(abs(channel - theirs) < separation(graph, cell, other) for other, theirs in chosen):
                chosen.append((cell, channel))
        sets.append({"price": chance.randint(0, 4), "slots": list(map(list, chosen))})
    bound = certified_retunes(graph, today, width, {"cells": list(graph), "scale": 3, "sets": sets})
    assert best is None or bound <= best[0]


@given(seeds)
def test_no_prices_at_all_prove_more_unserved_calls_than_brute_force_finds(seed):
    graph, width = short_network(seed, demand=3)
    chance, subsets = random.Random(seed), []
    choices = [list(cells) for size in (1, 2, 3, 4) for cells in combinations(graph, size)]
    for members in chance.choices(choices, k=3):
        prices = [chance.randint(1, 4) for _ in members]
        subsets.append({"members": members, "prices": prices, "divisor": chance.randint(1, 3), "weight": 2})
    certificate = {"cells": list(graph), "scale": chance.randint(2, 8), "subsets": subsets}
    assert certified_unserved(graph, width, certificate) <= fewest_unserved(graph, width)
