"""Downloads are tested only against a server on loopback and local folders."""

import functools
import hashlib
import http.server
import json
import socket
import threading

import pytest

import tame
from tame._cli import main
from tame.io import _fetch, read_network
from uploads import edges, links

FILES = {
    "napabench/CG_1/A.net": "a1 a2\na2 a3\na1 a3\n",
    "napabench/CG_1/B.net": "b1 b2\nb2 b3\nb1 b3\n",
    "napabench/CG_1/A-B.sim": "a1 b1 50\n",
    "napabench/CG_1/A.fo": "a1 FO1\n",
    "napabench/CG_1/B.fo": "b1 FO1\n",
    "yeast-human/BioGRID_full_yeast_net.smat": "3 3 2\n0 1 1.0\n1 2 1.0\n",
    "yeast-human/BioGRID_full_human_net.smat": "2 2 1\n0 1 1.0\n",
    "yeast-human/BioGRID_full_yeast-human.smat": "3 2 2\n0 1 2.5\n2 0 7\n",
    "yeast-human/BioGRID_full_yeast-human.evals": "850\t66\t2.5\n851\t55\t7\n",
}


@pytest.fixture(autouse=True)
def offline(tmp_path, monkeypatch):
    """An empty cache, and in place of the real host a port of our own that refuses connections."""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("TAME_DATA_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
        monkeypatch.setenv("TAME_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A folder of small stand-ins, laid out like the original host."""
    known = []
    for name, text in FILES.items():
        path = tmp_path / "mirror" / "owner" / "commit" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
        known.append(_fetch._File(name, f"owner/commit/{name}", hashlib.sha256(text.encode()).hexdigest()))
    monkeypatch.setattr(_fetch, "_known_files", lambda: known)
    return tmp_path / "mirror"


@pytest.fixture
def server(mirror, monkeypatch):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=mirror)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        monkeypatch.setenv("TAME_DATA_URL", f"http://127.0.0.1:{running.server_port}/")
        yield running
        running.shutdown()


def test_a_download_is_cached_and_a_damaged_cache_is_mended(server, mirror):
    paths = tame.fetch("napabench")
    assert tame.Problem(**paths).truth.tolist() == [[0, 0]]
    paths["g"].write_text("damaged")
    (mirror / "owner/commit/napabench/CG_1/B.net").unlink()
    assert tame.fetch("napabench")["g"].read_text() == FILES["napabench/CG_1/A.net"]


def test_a_file_with_the_wrong_hash_is_not_kept(server, mirror):
    (mirror / "owner/commit/napabench/CG_1/A.net").write_text("<html>Please log in</html>")
    with pytest.raises(tame.InputError, match="SHA-256 differs"):
        tame.fetch("napabench")
    assert not list(_fetch.cache().rglob("*.net"))


def test_yeast_and_human_get_entrez_ids(server):
    problem = tame.Problem(**tame.fetch("yeast-human"))
    assert (edges(problem.g), edges(problem.h)) == (links("850-yeast_1 yeast_1-851"), links("55-66"))
    assert problem.similarity[problem.g.index["851"], problem.h.index["55"]] == 7


def test_the_command_credits_the_source(server, capsys):
    assert main(["fetch", "napabench"]) == 0
    assert "Sahraeian and Yoon" in capsys.readouterr().out
    assert main(["align", "--example", "napabench", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["scores"]["correct"] == 1


def test_offline_it_says_what_to_download_and_where_to_put_it(tmp_path):
    with pytest.raises(tame.InputError, match="no connection") as error:
        tame.fetch("napabench")
    assert "CG_set/Family_1/A-B.sim" in str(error.value)
    assert str(tmp_path / "cache" / "napabench" / "CG_1" / "A-B.sim") in str(error.value)


def test_a_download_can_be_stopped(server):
    cancel = threading.Event()
    with pytest.raises(tame.Cancelled):
        tame.fetch("napabench", cancel=cancel, progress=lambda *_: cancel.set())


def test_the_real_files_match_their_hashes(data, monkeypatch):
    monkeypatch.setenv("TAME_DATA_URL", str(data))
    assert tame.Problem(**tame.fetch("napabench", family="DMC_1")).shape == (3000, 4000)
    yeast = read_network(tame.fetch("yeast-human")["g"])
    assert edges(yeast) == edges(read_network(data / "yeast-human" / "yeast.el"))
