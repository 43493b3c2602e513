import networkx as nx
import pytest
from support import hard_network

import cap_toolkit as cap


def verdicts(comparison):
    return {row.method: row.verdict for row in comparison.rows}


def test_the_verdicts_tell_the_cases_apart(six_cell):
    def clashing(graph):
        return {cell: [1] * demand for cell, demand in graph.nodes(data="demand")}

    table_1 = cap.fea(six_cell, [5, 3, 1, 3, 6, 6, 4, 5, 2, 5])
    comparison = cap.compare(
        six_cell, {"sa": "sa", "table 1": table_1, "clashing": clashing, "silent": lambda graph: None}
    )
    assert verdicts(comparison) == {
        "sa": "optimal",
        "table 1": "suboptimal",
        "clashing": "contradiction",
        "silent": "no plan",
    }
    assert "4 above the optimum" in str(comparison)
    assert "are 0 apart but need 5" in str(comparison)
    assert not comparison.ok


def test_an_unknown_optimum_is_said_to_be_unknown():
    [row] = cap.compare(hard_network(), ["fea"], time_limit=0.2).rows
    assert (row.verdict, row.gap) == ("open", (row.span - row.lower_bound) / row.lower_bound)


@pytest.mark.parametrize(("claim", "verdict"), [(121, "contradiction"), (200, "optimal"), (203, "suboptimal")])
def test_a_claim_is_judged(claim, verdict):
    assert verdicts(cap.compare("dias-18", [], claim=claim)) == {"claimed span": verdict}


def test_a_claim_is_no_evidence():
    graph = hard_network()
    assert verdicts(cap.compare(graph, [], claim=cap.solve(graph, "fea").span - 9, time_limit=0)) == {
        "claimed span": "open"
    }


def test_a_lone_plan_a_colouring_and_a_seeded_function():
    graph, seeds = nx.cycle_graph(6), []
    assert cap.compare(graph, {cell: [1 + cell % 2] for cell in graph}).all_optimal
    assert cap.compare(
        graph, lambda graph, seed: seeds.append(seed) or {cell: 1 + cell % 2 for cell in graph}, seed=7
    ).all_optimal
    assert seeds == [7]


def test_options_go_to_the_methods_that_have_them():
    comparison = cap.compare(["six-cell", "dias-01"], "fea,sa", runs=3)
    assert len(comparison.results["six-cell", "sa"].run_spans) == 3
    assert list(comparison.to_pandas().network) == ["six-cell"] * 2 + ["dias-01"] * 2
    with pytest.raises(cap.InputError, match="belongs to sa"):
        cap.compare("six-cell", "fea", runs=3)


def test_refusal_and_infeasibility_are_rows(six_cell):
    six_cell.graph["last_channel"] = 11
    assert verdicts(cap.compare(six_cell, ["fea"])) == {"fea": "infeasible"}
    assert verdicts(cap.compare(cap.random_hex(40), ["koster"], time_limit=0.1)) == {"koster": "refused"}


def test_an_interrupt_keeps_the_rows_so_far(six_cell):
    def interrupted(graph):
        raise KeyboardInterrupt

    comparison = cap.compare(six_cell, ["fea", interrupted, "sa"])
    assert (comparison.interrupted, list(verdicts(comparison))) == (True, ["fea"])
