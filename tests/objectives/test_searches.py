"""The table of searches, the choice among them, and the rules that each row honours."""

import networkx as nx
import pytest
from duplex_support import radio_links
from search_support import searches_started
from support import PATIENT

import cap_toolkit as cap
from cap_toolkit.exact.reductions import peel
from cap_toolkit.model import rules
from cap_toolkit.model.compiling import compile_graph
from cap_toolkit.model.objectives import OBJECTIVES
from cap_toolkit.model.twins import merge_near_twins, merge_twins
from cap_toolkit.objectives.methods import methods_of
from cap_toolkit.objectives.span.bounding import BOUNDS, Bounding
from cap_toolkit.objectives.span.searches import SEARCHES
from cap_toolkit.runtime.supervision import new_run


def colouring():
    graph = nx.gnp_random_graph(30, 0.5, seed=1)
    nx.set_node_attributes(graph, 4, "demand")
    return graph


NETWORK_FOR = {
    "elastic repair on pieces": lambda: cap.random_hex(12, max_demand=9, seed=1),
    "link repair": lambda: radio_links(40, seed=1),
    "beam search": lambda: cap.load("dias-12"),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_each_search_alone_improves_on_first_fit(name):
    graph = NETWORK_FOR.get(name, colouring)()
    first_fit = cap.solve(graph, "search", searches=[]).span
    result = cap.solve(
        graph,
        searches=[name],
        iterations=10**6,
        time_limit=PATIENT,
        callback=lambda now: (now.span or first_fit) < first_fit,
    )
    assert result.plan_source == name
    assert result.span < first_fit
    assert cap.verify(graph, result).ok


def test_an_iteration_budget_ends_rounding_when_it_runs_alone():
    result = cap.solve(colouring(), "search", searches=["rounding"], iterations=50, time_limit=PATIENT)
    assert result.stop_reason == "iterations"


@pytest.mark.parametrize("method", ["auto", "search"])
def test_with_no_search_the_plan_is_first_fits(method):
    result = cap.solve(cap.load("six-cell"), method, searches=[], iterations=1000, time_limit=PATIENT)
    assert (result.plan_source, result.span) == ("first fit", 13)
    assert "None of the searches suits this network, so none was run." in result.notes


@pytest.mark.parametrize(
    ("searches", "message"),
    [
        (["elastic repiar"], "no search 'elastic repiar'. Did you mean 'elastic repair'"),
        (3, "must be a list of names"),
        ("ring", "Did you mean 'rings'"),
        ([["rings"]], "There is no search"),
        (["tabu search"], "has separations above 1, which the search 'tabu search' does not honour. Use 'rings' or"),
    ],
)
def test_a_bad_choice_is_refused(searches, message):
    with pytest.raises(cap.InputError, match=message):
        cap.solve(cap.load("six-cell"), searches=searches)


def test_a_search_that_does_not_honour_a_rule_leaves_the_work_to_the_others():
    assert searches_started(cap.load("six-cell"), ["tabu search", "elastic repair"]) == ["elastic repair"]


@pytest.mark.parametrize(
    ("everywhere", "in_a_cell", "expected"),
    [
        ({}, {"cosite": 5}, []),  # one call has no co-site separation to keep
        ({"last_channel": 9}, {}, []),
        ({}, {"cosite": 2, "demand": 2}, [rules.SEPARATIONS]),
        ({"blocked": [2]}, {}, [rules.BLOCKED_EVERYWHERE]),
        ({"blocked": [2]}, {"blocked": [3]}, [rules.BLOCKED_EVERYWHERE, rules.BARRED_IN_CELLS]),
        ({}, {"allowed": [1, 3]}, [rules.BARRED_IN_CELLS]),
        ({}, {"fixed": [1]}, [rules.BARRED_IN_CELLS]),
    ],
)
def test_a_network_knows_its_rules(everywhere, in_a_cell, expected):
    graph = nx.Graph(nx.path_graph(3), **everywhere)
    graph.nodes[0].update(in_a_cell)
    assert rules.unknown_rules(compile_graph(graph), honours=()) == expected


@pytest.fixture
def new_rule(monkeypatch):
    """A rule that every network has, and that no row names."""
    rule = rules.Rule("a new rule", lambda network: True)
    monkeypatch.setattr(rules, "RULES", (*rules.RULES, rule))
    return rule


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_method_refuses_a_new_rule_and_names_one_that_honours_it(objective, new_rule, monkeypatch):
    graph, methods = nx.Graph(nx.path_graph(3), last_channel=5), methods_of(objective)
    question = {"objective": objective} | ({"today": {0: [1]}} if "today" in OBJECTIVES[objective].arguments else {})
    installed = [name for name, row in methods.items() if not row.needs]
    for method in installed:
        with pytest.raises(cap.InputError, match=f"has a new rule, which the method '{method}' does not honour. No"):
            cap.solve(graph, method, **question)
    monkeypatch.setitem(methods, "taught", methods["auto"]._replace(honours=rules.RULES))
    with pytest.raises(cap.InputError, match="Use 'taught' instead"):
        cap.solve(graph, **question)


@pytest.mark.parametrize("function", [cap.fea, cap.lower_bound, cap.integer_program])
def test_the_other_ways_to_a_method_refuse_a_new_rule(function, new_rule):
    with pytest.raises(cap.InputError, match="has a new rule"):
        function(nx.path_graph(3))


def test_no_search_bound_or_reduction_is_given_a_new_rule(request):
    def at_work():
        twins = compile_graph(nx.complete_graph(3))
        return {
            "searches": searches_started(colouring(), SEARCHES),
            "bounds": next(Bounding(new_run(colouring(), PATIENT, 0, 1, 1)).task(), None) is not None,
            "twins": merge_twins(twins),
            "near twins": merge_near_twins(twins),
            "peeling": peel(twins, span=9)[1],
        }

    assert all(at_work().values())
    request.getfixturevalue("new_rule")
    assert not any(at_work().values())


def test_a_method_that_is_taught_a_rule_uses_only_the_rows_that_know_it(new_rule, monkeypatch):
    for table, name in ((methods_of(), "auto"), (SEARCHES, "plain repair"), (BOUNDS, "channels")):
        monkeypatch.setitem(table, name, table[name]._replace(honours=rules.RULES))
    result = cap.solve(cap.load("six-cell"), iterations=10**6, time_limit=PATIENT)
    assert (result.status, result.plan_source, result.bound.kind) == ("optimal", "plain repair", "channels")
