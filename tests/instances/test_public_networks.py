"""The catalogue, on files of our own behind a server on this machine."""

import hashlib
import json
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support import model_of

import cap_toolkit as cap
from cap_toolkit.cli import app
from cap_toolkit.instances import catalogue
from cap_toolkit.instances.catalogue import Entry, File, fetching
from cap_toolkit.studies import best_known

PATH = b"p edge 3 2\ne 1 2\ne 2 3\n"
NETWORKS = {
    "dimacs/path": {"path.col": PATH},
    "dimacs/path.2": {"path.2.col": b"p edge 2 1\ne 1 2\n"},
    "multicolouring/heavy": {"heavy.col": PATH, "heavy.col.w": b"4\n1\n2\n"},
    "calma/links": {
        "links/var.txt": b"1 1\n2 1\n",
        "links/dom.txt": b"1 3 16 30 44\n",
        "links/ctr.txt": b"1 2 C > 20\n",
        "links/cst.txt": b"",
    },
}
ENTRIES = {
    Entry(name): [
        File(f"owner/repository/commit/{file}", f"{Entry(name).collection}/{file}", hashlib.sha256(content).hexdigest())
        for file, content in files.items()
    ]
    for name, files in NETWORKS.items()
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path.removeprefix("/owner/repository/commit/"))
        if content is None:
            return self.send_error(404)
        self.send_response(200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content[:5])
        return self.server.go_on() and self.wfile.write(content[5:])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {file: content for files in NETWORKS.values() for file, content in files.items()}
        server.asked, server.go_on = [], lambda: True
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(catalogue, "entries", lambda: ENTRIES)
        monkeypatch.setenv("CAP_TOOLKIT_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("CAP_TOOLKIT_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.chdir(tmp_path)
        yield server
        server.shutdown()


def kept(tmp_path):
    return sorted(path.name for path in (tmp_path / "data").rglob("*") if path.is_file())


def test_the_catalogue_is_whole():
    sizes = {name: len(cap.collection(name)) for name in catalogue.COLLECTIONS}
    assert sizes == {"geom": 33, "dimacs": 131, "multicolouring": 40, "cardiff": 21, "cost259": 6, "calma": 30}
    assert len({entry.name.lower() for entry in catalogue.entries()}) == 261
    assert {row.network for row in best_known.listed()} <= catalogue.entries().keys()
    assert Entry("calma/scen06").files[2].remote.endswith("6c/FullRLFAP/FullRLFAP/CELAR/scen06/ctr.txt")


def test_a_network_is_fetched_once(server, write, capfd):
    graph = cap.load("dimacs/path")
    assert (graph.name, model_of(graph)) == ("path", model_of(cap.load(write("own.col", PATH))))
    assert cap.describe(cap.load("DIMACS/Path")).startswith("dimacs/path (format dimacs): 3 cells")
    assert (server.asked, capfd.readouterr().err) == (["/owner/repository/commit/path.col"], "")


def test_a_network_may_have_several_files(server):
    assert dict(cap.load("multicolouring/heavy").nodes(data="demand")) == {1: 4, 2: 1, 3: 2}
    assert dict(cap.load("multicolouring/heavy", demands=3).nodes(data="demand")) == {1: 3, 2: 3, 3: 3}
    assert list(cap.load("calma/links").edges(data="separation")) == [(1, 2, 21)]


def test_nothing_is_fetched_until_it_is_asked_for(server, tmp_path):
    networks = cap.collection("dimacs", demands=2)
    assert (list(networks), "path" in networks, networks.get("other")) == (["path", "path.2"], True, None)
    for name, hint in {"path": "'dimacs/path'", "dimacs/pth": "'dimacs/path'", "dimacs": "is a collection"}.items():
        with pytest.raises(cap.InputError, match=hint):
            cap.load(name)
    (tmp_path / "dimacs").mkdir()
    (tmp_path / "dimacs" / "path").write_text("p edge 7 1\ne 1 2\n")
    assert (len(cap.load("dimacs/path")), server.asked) == (7, [])
    assert networks["path"] is networks["path"]
    assert list(networks["path"].nodes(data="demand")) == [(1, 2), (2, 2), (3, 2)]


@pytest.mark.parametrize(("fault", "words"), [("changed", "checksum"), ("cut", "cut off"), ("missing", "404")])
def test_a_bad_download_leaves_nothing_behind(server, tmp_path, fault, words):
    server.files["path.col"] = {"changed": PATH.replace(b"2 3", b"1 3"), "cut": PATH, "missing": None}[fault]
    server.go_on = lambda: fault != "cut"
    with pytest.raises(cap.InputError, match=f"{words}.*CAP_TOOLKIT_MIRROR"):
        cap.load("dimacs/path")
    assert kept(tmp_path) == []
    server.files["path.col"], server.go_on = PATH, lambda: True
    assert len(cap.load("dimacs/path")) == 3


def test_with_no_connection_only_a_sound_file_serves(server, tmp_path, monkeypatch):
    cap.load("dimacs/path")
    stored = tmp_path / "data" / "dimacs" / "path.col"
    with socket.socket() as closed, monkeypatch.context() as offline:
        closed.bind(("127.0.0.1", 0))
        offline.setenv("CAP_TOOLKIT_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert len(cap.load("dimacs/path")) == 3
        with pytest.raises(cap.InputError, match=r"no connection.*put the file at .*path.2.col"):
            cap.load("dimacs/path.2")
        stored.write_text("p edge 9 0\n")
        with pytest.raises(cap.InputError, match="fails its checksum"):
            cap.load("dimacs/path")
    with pytest.warns(UserWarning, match="replaced"):
        assert len(cap.load("dimacs/path")) == 3
    assert stored.with_name("path.col.rejected").read_text() == "p edge 9 0\n"


def test_a_mirror_may_be_a_folder(server, tmp_path, monkeypatch):
    (folder := tmp_path / "my mirror" / "owner" / "repository" / "commit").mkdir(parents=True)
    for mirror, name in ((str(folder.parents[2]), "path"), (folder.parents[2].as_uri(), "path.2")):
        monkeypatch.setenv("CAP_TOOLKIT_MIRROR", mirror)
        with pytest.raises(cap.InputError, match="no such address"):
            cap.load(f"dimacs/{name}")
        (folder / f"{name}.col").write_bytes(server.files[f"{name}.col"])
        assert cap.load(f"dimacs/{name}").name == name


def test_a_data_folder_that_cannot_be_written_is_named(server, write):
    write("data", "a file")
    with pytest.raises(cap.InputError, match="Set CAP_TOOLKIT_DATA"):
        cap.load("dimacs/path")


def test_two_processes_fetch_at_once(server, tmp_path):
    both_half_way = threading.Barrier(2, timeout=120)
    server.go_on = lambda: both_half_way.wait() >= 0
    code = f"""from cap_toolkit.instances import catalogue
from cap_toolkit.instances.catalogue import Entry, File, fetching
catalogue.entries = lambda: {ENTRIES}
assert fetching.fetch(Entry("dimacs/path"))[0].read_bytes() == {PATH}"""
    processes = [subprocess.Popen([sys.executable, "-c", code]) for _ in range(2)]
    assert ([process.wait() for process in processes], kept(tmp_path)) == ([0, 0], ["path.col"])


def test_a_terminal_gets_a_progress_bar(server, monkeypatch, capsys):
    monkeypatch.setattr(fetching, "is_watched", lambda: True)
    cap.load("dimacs/path")
    assert "Downloading dimacs/path.col [####################] 100%" in capsys.readouterr().err


@pytest.fixture
def listed(monkeypatch):
    rows = [
        best_known.Listed(Entry("dimacs/path"), "span", {}, best_known.KnownValue(1, "A misprint")),
        best_known.Listed(Entry("dimacs/path"), "span", {"demands": 2}, best_known.KnownValue(4, "Twice")),
    ]
    monkeypatch.setattr(best_known, "listed", lambda: rows)


def test_a_best_known_value_is_only_for_that_very_network(server, listed):
    doubled, changed = cap.load("dimacs/path", demands=2), cap.load("dimacs/path")
    changed.add_edge(1, 3)
    comparison = cap.compare(["dimacs", doubled, changed], "fea")
    assert [row["best known"] for row in comparison.table().to_dicts()] == [1, None, 4, None]
    assert comparison.all_optimal  # no verdict rests on it
    assert "Best known for path (2): Twice.\nBest known for the others: A misprint." in str(comparison)
    assert cap.compare("dimacs/path", "auto", objective="retunes", today={1: [1]}).best_known == {}


def test_an_experiment_keeps_the_best_known_value(server, listed, tmp_path):
    cap.experiment("dimacs/path", "fea", seeds=1, jobs=1, out=tmp_path / "runs")
    table = cap.load_experiment(tmp_path / "runs").table()
    assert [(row["best"], row["best known"], row["success"]) for row in table.to_dicts()] == [(2, 1, 0)]
    assert "A misprint" in table.caption


def test_the_commands_take_a_collection(server, listed, tmp_path, capsys):
    def run(line):
        with pytest.raises(SystemExit, match="0"):
            app(line.split())
        return capsys.readouterr().out

    assert "Terms: Use them only to develop" in run("instances")
    assert ("dimacs/path.2  no" in run("instances dimacs"), server.asked) == (True, [])
    run("instances dimacs --download")
    assert kept(tmp_path) == ["path.2.col", "path.col"]
    document = json.loads(run("compare dimacs --methods fea --json"))
    assert [row["network"] for row in document["rows"]] == ["path", "path.2"]
    assert document["best_known"] == {"path": {"value": 1, "source": "A misprint"}}
