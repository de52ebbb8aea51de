"""Downloads are tested only against a server on loopback and local folders."""

import functools
import gzip
import hashlib
import http.server
import json
import os
import shutil
import socket
import ssl
import stat
import subprocess
import threading
from pathlib import Path

import pytest

import tame
from tame._cli import main
from tame.io import _download, _fetch, read_network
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
        monkeypatch.setattr(_download, "_PAUSES", (0, 0))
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


class Handler(http.server.SimpleHTTPRequestHandler):
    """Serves the mirror, after the server's `faults`: one for each request that names a file."""

    def do_GET(self):
        path = Path(self.translate_path(self.path))
        if not self.server.faults or not path.is_file():
            return super().do_GET()
        status, headers, body = self.server.faults.pop(0)(path.read_bytes())
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        return self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(mirror, monkeypatch):
    handler = functools.partial(Handler, directory=mirror)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        running.faults = []
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        monkeypatch.setenv("TAME_DATA_URL", f"http://127.0.0.1:{running.server_port}/")
        yield running
        running.shutdown()


def cut_off(data):
    return 200, {"Content-Length": len(data)}, data[:5]


@pytest.mark.parametrize(
    "fault",
    [
        cut_off,
        lambda data: (200, {"Content-Length": None}, data[:5]),
        lambda data: (503, {}, b""),
        lambda data: (200, {"Content-Encoding": "gzip"}, gzip.compress(data)),
        lambda data: (200, {"Content-Encoding": "gzip"}, data),
    ],
)
def test_passing_faults_and_encodings_do_no_harm(server, fault):
    server.faults += [fault, fault]
    assert tame.fetch("napabench")["g"].read_text() == FILES["napabench/CG_1/A.net"]
    assert not server.faults


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (cut_off, "cut off, after 3 attempts"),
        (lambda data: (200, {"Content-Encoding": "br"}, data[::-1]), "Content-Encoding 'br'"),
        (lambda data: (200, {}, b"<!DOCTYPE html>Please log in"), "web page.*proxy"),
        (lambda data: (401, {}, b""), "server answered 401"),
    ],
)
def test_a_lasting_fault_is_named(server, fault, cause):
    server.faults += [fault] * 3
    with pytest.raises(tame.InputError, match=cause) as error:
        tame.fetch("napabench")
    assert "SHA-256" not in str(error.value)
    assert not [path for path in _fetch.cache().rglob("*") if path.is_file()]


@pytest.mark.parametrize("proxy", ["http://me:secret@127.0.0.1:{}", "socks9://127.0.0.1:{}", "http://"])
def test_a_faulty_proxy_is_named(proxy, monkeypatch):
    closed = os.environ["TAME_DATA_URL"].rpartition(":")[2]
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", proxy.format(closed))
    with pytest.raises(tame.InputError, match=r"the proxy .* cannot be used") as error:
        tame.fetch("napabench")
    assert "secret" not in str(error.value)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
def test_an_untrusted_certificate_is_named_and_can_be_trusted(mirror, tmp_path, monkeypatch):
    pem = tmp_path / "own.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", pem, "-out", pem]
    subprocess.run(["openssl", *request.split(), *names], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)
    with http.server.HTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=mirror)) as running:
        running.socket, running.faults = context.wrap_socket(running.socket, server_side=True), []
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        monkeypatch.setenv("TAME_DATA_URL", f"https://127.0.0.1:{running.server_port}")
        with pytest.raises(tame.InputError, match=r"TLS.*self.signed.*REQUESTS_CA_BUNDLE"):
            tame.fetch("napabench")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(pem))
        assert tame.fetch("napabench")["g"].exists()
        running.shutdown()


def test_a_cache_that_cannot_be_written_is_named(server, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("TAME_CACHE", str(tmp_path / "file" / "cache"))
    with pytest.raises(tame.InputError, match=r"Cannot write .* cache.*TAME_CACHE"):
        tame.fetch("napabench")


@pytest.mark.skipif(os.name != "posix", reason="permissions are those of POSIX")
def test_a_cache_can_be_shared(server, monkeypatch):
    _fetch.cache().mkdir()
    _fetch.cache().chmod(0o775)
    mask = os.umask(0o077)
    try:
        paths = tame.fetch("yeast-human")
    finally:
        os.umask(mask)
    modes = {(path.is_dir(), stat.S_IMODE(path.stat().st_mode)) for path in _fetch.cache().rglob("*")}
    assert modes == {(True, 0o775), (False, 0o644)}
    monkeypatch.setattr(_fetch, "replacing", None)  # the next user only reads
    assert tame.fetch("yeast-human") == paths


def test_a_download_is_cached_and_a_damaged_cache_is_mended(server, mirror):
    paths = tame.fetch("napabench")
    assert tame.Problem(**paths).truth.tolist() == [[0, 0]]
    paths["g"].write_text("damaged")
    (mirror / "owner/commit/napabench/CG_1/B.net").unlink()
    assert tame.fetch("napabench")["g"].read_text() == FILES["napabench/CG_1/A.net"]


def test_a_file_with_the_wrong_hash_is_not_kept(server, mirror):
    (mirror / "owner/commit/napabench/CG_1/A.net").write_text("a1 a9\n")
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


def test_a_file_address_is_decoded(mirror, monkeypatch):
    folder = mirror.rename(mirror.with_name("données 100%"))
    monkeypatch.setenv("TAME_DATA_URL", folder.as_uri())
    assert tame.fetch("napabench")["g"].read_text() == FILES["napabench/CG_1/A.net"]
