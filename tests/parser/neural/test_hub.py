"""Fetching an encoder, from a stand-in for the hub that runs in the test."""

import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from support import module

FILES = {
    "config.json": b"{}",
    "tokenizer.json": b"[]",
    "model.safetensors": bytes(2_000_000),
    "code.py": b"1",
}
FETCH = """
import sys, time
time.sleep = lambda seconds: None  # the hub's client waits between its tries
from chartwood import ChartwoodError
from chartwood.parser.neural.hub import hub_folder
try:
    print(*sorted(path.name for path in hub_folder(sys.argv[1]).iterdir()))
except ChartwoodError as error:
    print(error)
"""


class Hub(BaseHTTPRequestHandler):
    """It has the one encoder made/up. The server's `state` is "up", "down" or "cutting".

    If it has a `bare_status`, it answers so for a file that it lacks, without the hub's headers.
    """

    def do_HEAD(self):
        self.answer()

    def do_GET(self):
        content = self.answer()
        if self.server.state == "cutting" and self.path.endswith(".safetensors"):
            content = b""
        self.wfile.write(content)

    def answer(self):
        self.server.requests += 1
        if self.server.state == "down":
            return b""
        content = self.server.files.get(self.path.rpartition("/")[2], b"")
        if not self.path.startswith("/made/up/"):
            self.send_response(404)
            self.send_header("X-Error-Code", "RepoNotFound")
            content = b""
        elif not content and self.server.bare_status:
            self.send_error(self.server.bare_status)
            return b""
        elif not content:
            self.send_response(404)
            self.send_header("X-Error-Code", "EntryNotFound")
        else:
            self.send_response(200)
            self.send_header("ETag", hashlib.sha256(content).hexdigest())
        self.send_header("X-Repo-Commit", "a" * 40)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return content

    def log_message(self, *_):
        pass


@pytest.fixture
def hub():
    module("huggingface_hub")
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.state, server.files, server.requests = "up", dict(FILES), 0
        server.bare_status = None
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(hub, tmp_path):
    settings = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    settings["HF_ENDPOINT"] = f"http://127.0.0.1:{hub.server_port}"
    settings |= {"HF_HOME": str(tmp_path), "no_proxy": "127.0.0.1"}

    def run(name="made/up"):
        command = [sys.executable, "-c", FETCH, name]
        return subprocess.run(command, env=settings, capture_output=True, text=True, check=True, timeout=120)

    return run


def test_after_a_note_and_one_download_it_works_offline(hub, fetch):
    hub.state = "down"
    assert "is not on this machine yet, and the Hugging Face hub cannot be reached" in fetch().stdout
    hub.state = "cutting"
    assert "the download of the encoder made/up was cut off" in fetch().stdout
    hub.state = "up"
    first = fetch()
    assert "note: downloading the encoder made/up (2 MB)" in first.stderr
    assert first.stdout == "config.json model.safetensors tokenizer.json\n"
    hub.requests = 0
    again = fetch()
    assert (again.stdout, again.stderr, hub.requests) == (first.stdout, "", 0)


def test_a_mirrors_bare_404_means_that_an_optional_file_is_absent(hub, fetch):
    hub.bare_status = 503
    assert "the download of the encoder made/up was cut off" in fetch().stdout
    hub.bare_status = 404
    assert fetch().stdout == "config.json model.safetensors tokenizer.json\n"


def test_a_wrong_name_and_pickled_weights(hub, fetch):
    assert "the Hugging Face hub offers no such encoder" in fetch("made/down").stdout
    assert "this is no folder, and no name of an encoder" in fetch("./my/models/bert").stdout
    del hub.files["model.safetensors"]
    assert "weights that are pickled are not read" in fetch().stdout
