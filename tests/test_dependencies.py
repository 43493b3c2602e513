"""One short use of each dependency. `make floors` runs these on the lowest versions that pyproject.toml allows."""

import networkx as nx
import numpy as np
import pulp
import pytest
import scipy.io
import scipy.sparse
from distributed import Client
from support import PATIENT, command, model_of

import cap_toolkit as cap
from cap_toolkit.cli import app
from cap_toolkit.instances.catalogue import Entry


@pytest.mark.parametrize("name", [each.name or each.callback.__name__ for each in app.registered_commands])
def test_each_command_has_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        app([name, "--help"], prog_name="cap-toolkit")
    assert f"Usage: cap-toolkit {name}" in capsys.readouterr().out


def test_the_command_proves_a_network_and_refuses_a_bad_flag():
    assert "optimal: span 427" in command("solve", "dias-11", "--time-limit", PATIENT).stdout
    refused = command("solve", "dias-11", "--seed", "many")
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)


@pytest.mark.parametrize(
    ("method", "options"), [("koster", {}), ("koster", {"solver": pulp.HiGHS(msg=False)}), ("sat", {})]
)
def test_each_outside_solver_proves(method, options):
    result = cap.solve(nx.cycle_graph(5), method, time_limit=PATIENT, **options)
    assert (result.status, result.span) == ("optimal", 3)
    assert cap.verify(nx.cycle_graph(5), result).optimal == (method == "sat")


@pytest.mark.parametrize("suffix", ["json", "graphml", "xlsx", "csv"])
def test_a_network_is_saved_and_read(six_cell, tmp_path, suffix):
    cap.save(six_cell, tmp_path / f"network.{suffix}")
    assert model_of(cap.load(tmp_path / f"network.{suffix}")) == model_of(six_cell)


@pytest.mark.parametrize(
    ("name", "write_file"),
    [
        ("network.gml", nx.write_gml),
        ("network.npy", lambda graph, path: np.save(path, nx.to_numpy_array(graph))),
        ("network.mtx", lambda graph, path: scipy.io.mmwrite(path, scipy.sparse.coo_matrix(nx.to_numpy_array(graph)))),
    ],
)
def test_another_librarys_file_is_read(tmp_path, name, write_file):
    write_file(nx.cycle_graph(5), tmp_path / name)
    assert nx.is_isomorphic(cap.load(tmp_path / name, demands=1), nx.cycle_graph(5))


def test_sites_become_a_network(write):
    sites = write("sites.csv", "cell,x,y,demand\na,0,0,1\nb,1,0,1\nc,9,0,1\n")
    assert list(cap.load(sites, reuse_distances=[2]).edges) == [("a", "b")]


def test_a_result_becomes_a_frame_and_a_picture(six_cell, tmp_path):
    result = cap.solve(six_cell, "fea")
    assert len(result.to_pandas()) == 10
    cap.plot_network(six_cell, result).figure.savefig(tmp_path / "network.png")
    assert (tmp_path / "network.png").read_bytes().startswith(b"\x89PNG")


def test_a_result_becomes_a_report(six_cell, tmp_path):
    assert cap.report(six_cell, cap.solve(six_cell, "fea"), tmp_path / "report.html").ok
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")


def test_replan_and_serve_prove():
    triangle = nx.complete_graph(3)
    assert cap.replan(triangle, {0: [1], 1: [1], 2: [1]}, time_limit=PATIENT).retunes_bound == 2
    triangle.graph["last_channel"] = 2
    assert cap.serve(triangle, time_limit=PATIENT).unserved_bound == 1


def test_an_experiment_gives_its_statistics(tmp_path):
    study = cap.experiment(["six-cell"], ["fea", "sa"], seeds=6, jobs=1, time_limit=PATIENT, out=tmp_path)
    (test,) = study.rank_tests().to_dicts()
    assert (test["pairs"], test["better"]) == (6, "sa")
    assert len(study.confidence_intervals().rows) == 2


def test_an_experiment_runs_on_dask():
    with Client(processes=False, n_workers=1, dashboard_address=None) as client:
        study = cap.experiment(["six-cell"], ["fea"], client=client)
    assert [row["best"] for row in study.table().to_dicts()] == [13]


def test_a_file_of_the_catalogue_is_fetched_and_checked(tmp_path, monkeypatch):
    monkeypatch.setenv("CAP_TOOLKIT_MIRROR", str(tmp_path))
    monkeypatch.setenv("CAP_TOOLKIT_DATA", str(tmp_path / "data"))
    impostor = tmp_path / Entry("geom/GEOM20").files[0].remote
    impostor.parent.mkdir(parents=True)
    impostor.write_text("p edge 1 0")
    with pytest.raises(cap.InputError, match="fails its checksum"):
        cap.load("geom/GEOM20")
