"""`liftbeat fetch`, against a server on loopback."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from liftbeat.cli import main
from liftbeat.io import download

RECORD_FILES = ["RECORDS", "100.hea", "100.dat", "100.atr", "101.hea", "101.dat"]
OTHER_FILES = ["100.xws", "100.hea-", "mitdbdir/index.htm", "x_mitdb/x_108.hea"]


def content(name):
    return name.encode() * 20_000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/mitdb/1.0.0/")
        self.server.asked.append(name)
        if name not in self.server.files:
            self.send_error(404)
            return
        data = self.server.files[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        is_cut = self.server.asked.count(name) <= self.server.cuts.get(name, 0)
        self.wfile.write(data[: len(data) // 2] if is_cut else data)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("LIFTBEAT_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None
        server.files = {name: content(name) for name in RECORD_FILES + OTHER_FILES}
        sums = [f"{hashlib.sha256(data).hexdigest()} {n}\n" for n, data in server.files.items()]
        server.files["SHA256SUMS.txt"] = "".join(sums).encode()
        server.asked, server.cuts = [], {}
        url = f"http://127.0.0.1:{server.server_port}"
        server.fetch = lambda *names: main(["fetch", *names, "--url", url])
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def whole_files(tmp_path):
    """The names of all files written, each of which must be right."""
    found = {path.name: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    assert found == {name: content(name) for name in found}
    return set(found)


def test_the_records_are_fetched_once_and_a_damaged_file_again(server, tmp_path, capsys):
    assert server.fetch("mitdb") == 0
    assert capsys.readouterr().out == f"{tmp_path / 'data' / 'mitdb'}\n"
    assert whole_files(tmp_path) == set(RECORD_FILES)
    (tmp_path / "data/mitdb/100.dat").write_bytes(b"short")
    server.asked.clear()
    assert server.fetch("mitdb") == 0
    assert server.asked == ["SHA256SUMS.txt", "100.dat"]
    assert whole_files(tmp_path) == set(RECORD_FILES)


def test_chosen_records(server, tmp_path):
    assert server.fetch("mitdb/1.0.0", "101") == 0
    assert whole_files(tmp_path) == {"101.hea", "101.dat"}


def test_a_dropped_connection_is_tried_again(server, tmp_path):
    server.cuts["100.dat"] = 2
    assert server.fetch("mitdb") == 0
    assert whole_files(tmp_path) == set(RECORD_FILES)


@pytest.mark.parametrize("fault", ["closed early", "checksum", "HTTP 404"])
def test_a_failed_download_leaves_no_part_of_the_file(server, tmp_path, capsys, fault):
    if fault == "closed early":
        server.cuts["100.dat"] = 99
    elif fault == "checksum":
        server.files["100.dat"] = b"other"
    else:
        del server.files["100.dat"]
    assert server.fetch("mitdb") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert fault in line and "100.dat" in line
    assert "100.dat" not in whole_files(tmp_path)


def test_ctrl_c_leaves_no_part_of_a_file(server, tmp_path, monkeypatch, capsys):
    chunks = download._chunks

    def interrupted(url):
        for chunk in chunks(url):
            yield chunk
            if url.endswith("100.dat"):
                raise KeyboardInterrupt

    monkeypatch.setattr(download, "_chunks", interrupted)
    assert server.fetch("mitdb") == 130
    assert capsys.readouterr().err == ""
    assert "100.dat" not in whole_files(tmp_path)


@pytest.mark.parametrize("line", [b"<html>", b"0" * 64 + b" ../outside.hea"])
def test_a_bad_list_of_checksums_is_refused(server, tmp_path, capsys, line):
    server.files["SHA256SUMS.txt"] += line
    assert server.fetch("mitdb") == 2
    assert "not a checksum and a name" in capsys.readouterr().err
    assert not whole_files(tmp_path)


@pytest.mark.parametrize(
    ("names", "message"), [(["mitbd"], "choose one of mitdb"), (["mitdb", "9"], "no record '9'")]
)
def test_unknown_names(server, capsys, names, message):
    assert server.fetch(*names) == 2
    assert message in capsys.readouterr().err
