"""The statistics against a published example, and against figures worked out in the comments."""

import json
import math
import random
import shutil
from itertools import product

import pytest
from matplotlib import pyplot
from support import ROOT

import cap_toolkit as cap
from cap_toolkit.cli import main

# Darwin's differences in the height of paired corn plants, from Wilcoxon (1945) as quoted in SciPy's manual.
CORN = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]


def study_of(spans, best_known=None):
    """An experiment from {network: {method: the span of each seed}}. The run with seed k takes k + 1 seconds."""
    runs = [
        {
            "network": network,
            "method": method,
            "seed": seed,
            "settings": {},
            "span": span,
            "status": "failed" if span is None else "feasible",
            "seconds": seed + 1.0,
        }
        for network, methods in spans.items()
        for method, own in methods.items()
        for seed, span in enumerate(own)
    ]
    networks = {network: {"lower_bound": 1, "span": best_known} for network in spans}
    return cap.Experiment(runs, {"networks": networks, "settings": {"grid": {}}})


def columns(table, *names):
    return [tuple(row[name] for name in names) for row in table.to_dicts()]


def curves(ax):
    drawn = {line.get_label(): line.get_xydata().tolist() for line in ax.lines}
    pyplot.close(ax.figure)
    return drawn


@pytest.mark.parametrize("paired_by", ["seed", "network"])
def test_the_rank_test_gives_wilcoxons_published_result(paired_by):
    """The negative differences have the ranks 10 and 14. Of the 2^15 choices of signs, 676 give at most 24."""
    if paired_by == "seed":
        study = study_of({"field": {"a": [200 + difference for difference in CORN], "b": [200] * 15}})
    else:
        study = study_of({f"pot {d}": {"a": [199 + d, 201 + d], "b": [200, 200]} for d in CORN}, best_known=100)
    [row] = study.rank_tests().to_dicts()
    assert (row["wins"], row["ties"], row["losses"], row["W"], row["better"]) == (2, 0, 13, 24, "b")
    assert row["p"] == row["adjusted p"] == pytest.approx(2 * 676 / 2**15)
    assert f"paired by {paired_by}" in str(study.rank_tests())


@pytest.mark.parametrize("seed", range(20))
def test_the_rank_test_agrees_with_a_count_over_all_sign_patterns(seed):
    chance = random.Random(seed)
    differences = [chance.randint(-1 - seed % 3, 2 + seed % 4) for _ in range(chance.randint(1, 15))]
    sizes = [abs(difference) for difference in differences if difference]
    ranks = [sum(other < size for other in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    seen = abs(sum(rank if sign > 0 else -rank for rank, sign in zip(ranks, filter(None, differences), strict=True)))
    as_extreme = sum(abs(sum(signed)) >= seen for signed in product(*[(rank, -rank) for rank in ranks]))
    study = study_of({"one": {"a": [50 + difference for difference in differences], "b": [50] * len(differences)}})
    assert columns(study.rank_tests(), "p", "ties") == [(as_extreme / 2 ** len(ranks), differences.count(0))]


@pytest.mark.parametrize(("wins", "losses", "error"), [(11, 3, 1e-12), (70, 50, 1e-12), (530, 480, 0.1)])
def test_differences_of_one_channel_give_the_sign_test(wins, losses, error):
    table = study_of({"one": {"a": [9] * wins + [11] * losses, "b": [10] * (wins + losses)}}).rank_tests()
    expected = 2 * sum(math.comb(wins + losses, k) for k in range(losses + 1)) / 2 ** (wins + losses)
    assert columns(table, "p", "better") == [(pytest.approx(expected, rel=error), None)]
    assert ("approximation" in table.caption) == (wins + losses > 1000)


def test_holms_correction_over_three_methods():
    """With 7 pairs, p is 2/128 for each choice of signs that gives W or less: 1 for W = 0, 2 for 1, and 5 for 3.

    b − a: 10, 20, ..., 70, so W = 0. c − a: −1, 22, 33, ..., 77, so W = 1. c − b: −11, 2, 3, 12, 13, 14, 15, so W = 3.
    """
    a, b = [100] * 7, [110, 120, 130, 140, 150, 160, 170]
    study = study_of({"one": {"a": a, "b": b, "c": [99, 122, 133, 152, 163, 174, 185]}})
    assert columns(study.rank_tests(), "method", "against", "W", "p", "adjusted p", "better") == [
        ("a", "b", 0, 2 / 128, 3 * 2 / 128, "a"),
        ("a", "c", 1, 4 / 128, 2 * 4 / 128, None),  # significant only without the correction
        ("b", "c", 3, 10 / 128, 10 / 128, None),
    ]


def test_many_seeds_on_few_networks_are_no_evidence_about_networks():
    table = study_of({name: {"a": [10] * 30, "b": [11 + extra] * 30} for extra, name in enumerate("xy")}).rank_tests()
    assert columns(table, "pairs", "p", "better") == [(2, 0.5, None)]
    assert "fewer than 6 networks" in str(table)


def test_a_failed_run_loses_and_equal_spans_are_left_out():
    """The differences are −∞, 1, 2 and two ties. The ranks 1 + 2 and 3 balance."""
    study = study_of({"one": {"a": [50, 11, 12, 9, None], "b": [None, 10, 10, 9, None]}})
    assert columns(study.rank_tests(), "wins", "ties", "losses", "W", "p") == [(1, 2, 2, 3, 1)]
    assert columns(study_of({"one": {"a": [3, 3], "b": [3, 3]}}).rank_tests(), "p", "better") == [(1, None)]


def test_decimal_values_tie_exactly_and_a_target_is_not_rounded():
    """In floats, 0.3 − 0.1 is less than 0.5 − 0.3. Here they share the ranks 1 and 2."""
    study = study_of({"one": {"a": [0.3, 0.3, 0.9], "b": [0.1, 0.5, 0.1]}})
    assert columns(study.rank_tests(), "W", "p") == [(1.5, 0.75)]
    assert columns(study.times_to_target(within=2), "target", "seconds")[:3] == [(0.3, 1), (0.3, 2), (0.3, None)]


def test_a_best_value_of_0_still_tells_methods_apart():
    study = study_of({name: {"a": [0, 0], "b": [0, 3]} for name in "uvwxyz"})
    assert columns(study.rank_tests(), "wins", "better") == [(6, "a")]
    assert columns(study.performance_ratios(), "ratio")[:2] == [(1,), (None,)]


def test_the_confidence_intervals():
    """The mean is 12 and the variance 26/4. With t = 2.776 for 4 degrees of freedom, the margin is 2.776 √(6.5/5).

    Wilson's interval for 2 of 5, with z = 1.96, is (2 + z²/2 ± z √(2·3/5 + z²/4)) / (5 + z²).
    """
    study = study_of({"one": {"a": [10, 10, 11, 13, 16], "b": [12, None]}})
    names = ("plans", "mean", "mean low", "mean high", "success", "success low", "success high")
    first, second = columns(study.confidence_intervals(), *names)
    assert first == pytest.approx((5, 12, 8.835, 15.165, 0.4, 0.1176, 0.7693), abs=1e-3)
    assert second[:5] == (1, 12, None, None, 0)
    [(low,), _] = columns(study.confidence_intervals(confidence=0.99), "mean low")
    assert low == pytest.approx(12 - 4.604 * 1.3**0.5, abs=1e-3)


def test_the_performance_profile():
    study = study_of({"x": {"a": [10, 10], "b": [10, 14]}, "y": {"a": [30, 30], "b": [20, None]}})
    assert columns(study.performance_ratios(), "ratio") == [(1,), (1.2,), (1,), (None,)]
    # The seconds of all runs, 1 + 2, over the number that reached the best span: 2, 1, 0 and 1.
    assert columns(study.performance_ratios("seconds"), "seconds", "ratio") == [(1.5, 1), (3, 2), (None, None), (3, 1)]
    drawn = curves(cap.plot_performance_profile(study))
    assert [share for _, share in drawn["a"]] == [1, 1]
    assert (drawn["b"][:2], drawn["b"][-1][1]) == ([[1, 0], [1.2, 0.5]], 0.5)


def test_the_time_to_target():
    study = study_of({"x": {"a": [100, 129, 130, None]}})
    study.runs[0]["trace"] = [[0.1, None, 1], [0.25, 120, 1], [0.5, 100, 1]]
    assert columns(study.times_to_target(), "seconds") == [(0.5,), (None,), (None,), (None,)]
    assert columns(study.times_to_target(within=0.29), "target", "seconds")[:3] == [(129, 0.25), (129, 2), (129, None)]
    drawn = curves(cap.plot_time_to_target(study, 130))
    assert drawn["a"][1:] == [[0.25, 0.25], [2, 0.5], [3, 0.75], [6, 0.75]]


def test_the_legend_tells_apart_long_names_and_methods_that_never_arrive():
    names = ["sa initial_temperature=100", "sa initial_temperature=1000"]
    study = study_of({"x": {names[0]: [5], names[1]: [6]}})
    assert list(curves(cap.plot_time_to_target(study))) == [names[0], f"{names[1]} (never)"]


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda study: study.rank_tests(), "two methods"),
        (lambda study: study.rank_tests(alpha=5), "between 0 and 1"),
        (lambda study: study.confidence_intervals(confidence=95), "between 0 and 1"),
        (lambda study: study.performance_ratios("second"), "Did you mean 'seconds'"),
        (lambda study: study.times_to_target(5), "several networks"),
        (lambda study: cap.plot_time_to_target(study, network="z"), "no network 'z'"),
        (lambda study: cap.plot_performance_profile(study.table()), "what experiment or load_experiment returned"),
    ],
)
def test_bad_arguments_are_explained(ask, words):
    with pytest.raises(cap.InputError, match=words):
        ask(study_of({"x": {"a": [5]}, "y": {"a": [6]}}))


def test_the_command_reads_a_folder_of_the_first_release(tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format-1" / "experiment", tmp_path / "runs")
    monkeypatch.setattr("sys.argv", ["cap-toolkit", "statistics", str(folder), "--json", "--out", str(tmp_path)])
    with pytest.raises(SystemExit) as stop:
        main()
    pyplot.close("all")
    [row] = json.loads(capsys.readouterr().out)["rank_tests"]
    assert (stop.value.code, row["method"], row["losses"], row["p"]) == (0, "fea", 2, 0.5)
    saved = {path.name for path in tmp_path.iterdir()}
    assert {"rank-tests.tex", "confidence-intervals.csv", "profile-span.pdf", "time-to-target.png"} <= saved
