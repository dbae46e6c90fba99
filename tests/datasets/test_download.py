"""Every download here is from a server that the test starts on loopback."""

import gzip
import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from commands import run_treeway
from treeway import TreewayError
from treeway.datasets import multi30k
from treeway.datasets.download import MAX_BYTES, Download, fetch

TEXTS = {"a.fr": "l' eau & amp ; le thé\n\nfin\n", "raw/a.fr": "L'eau &amp; le thé\n"}
SUMS = {name: hashlib.sha256(text.encode()).hexdigest() for name, text in TEXTS.items()}
FILES = [
    Download("a.fr", "tok/a", SUMS["a.fr"], escaped=True),
    Download("raw/a.fr", "a.gz", SUMS["raw/a.fr"]),
]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path[1:])
        self.send_response(404 if content is None else 200)
        self.end_headers()
        self.wfile.write(content or b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.asked = f"http://127.0.0.1:{server.server_port}", []
        server.files = {
            "tok/a": "l&apos; eau  &amp; amp ; le thé \n\nfin\n".encode(),
            "a.gz": gzip.compress(TEXTS["raw/a.fr"].encode()),
        }
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in files}


def command(folder, server):
    return run_treeway(".", "data", folder, "--url", server.url)


def test_files_are_unpacked_unescaped_and_fetched_once(server, tmp_path):
    assert [fetch(FILES, server.url, tmp_path) for _ in range(2)] == [2, 0]
    assert (contents(tmp_path), server.asked) == (TEXTS, ["/tok/a", "/a.gz"])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda good: None, "cannot be fetched .Not Found"),
        (lambda good: good[:-9], "checksum"),
        (lambda good: b"<html>Sign in</html>", "checksum"),
        (lambda good: gzip.compress(b"L'eau\n"), "checksum"),
        (lambda good: gzip.compress(b"a" * 2 * MAX_BYTES, 1), "checksum"),
    ],
)
def test_a_bad_file_is_not_written_and_the_next_run_goes_on(server, tmp_path, spoil, message):
    good = server.files["a.gz"]
    server.files["a.gz"] = spoil(good)
    with pytest.raises(TreewayError, match=f"a.gz .*{message}"):
        fetch(FILES, server.url, tmp_path)
    assert list(contents(tmp_path)) == ["a.fr"]
    server.files["a.gz"] = good
    assert (fetch(FILES, server.url, tmp_path), contents(tmp_path)) == (1, TEXTS)


def test_a_file_of_the_user_is_never_replaced(server, tmp_path):
    (tmp_path / "a.fr").write_text("mine\n")
    with pytest.raises(TreewayError, match="has other content"):
        fetch(FILES, server.url, tmp_path)
    assert (contents(tmp_path), server.asked) == ({"a.fr": "mine\n"}, [])


def test_a_folder_is_no_address(tmp_path):
    with pytest.raises(TreewayError, match="starts with https"):
        fetch(FILES, str(tmp_path), tmp_path)


def test_the_command_shows_the_terms_first_and_fails_in_one_line(server, tmp_path):
    done = command(tmp_path, server)
    assert (done.returncode, done.stderr.count("\n"), contents(tmp_path)) == (2, 1, {})
    assert "non-commercial research" in done.stdout


def test_the_command_makes_the_files_that_the_figures_come_from(server, shared_data, tmp_path):
    originals = {file.name: shared_data / "multi30k" / file.name for file in multi30k.FILES}
    for file in multi30k.FILES:
        content = originals[file.name].read_bytes()
        escaped = content.replace(b"&", b"&amp;").replace(b"'", b"&apos;").replace(b'"', b"&quot;")
        server.files[file.path] = escaped if file.escaped else gzip.compress(content, 1)
    assert command(tmp_path, server).returncode == 0
    for name, original in originals.items():
        assert (tmp_path / "multi30k" / name).read_bytes().split() == original.read_bytes().split()
