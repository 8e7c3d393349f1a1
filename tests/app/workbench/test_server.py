"""The workbench's server, as the page talks to it and as others must not."""

import json
import re
import signal
import socket
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from chartwood.parser.grammar.loading import bundled
from driving import workbench
from support import VIKING

GRAMMAR = "S -> N V\nN -> 'owls'\nV -> 'hunt'\n"
ENDLESS = {"texts": ["S -> S S | S S S | 'a'"], "sentence": "a " * 900}


class Client:
    def __init__(self, address):
        self.address = urlsplit(address)

    def open(self, path, method="GET", body=None, query=None, **headers):
        connection = HTTPConnection(self.address.netloc, timeout=60)
        query = self.address.query if query is None else query
        connection.request(
            method, f"{path}?{query}", json.dumps(body) if isinstance(body, dict) else body, headers
        )
        return connection.getresponse()

    def begin(self, grammar="g.cfg", texts=(GRAMMAR,), before=None, sentence="", tests="", **view):
        body = {
            "grammar": grammar,
            "texts": texts,
            "before": before or texts,
            "sentence": sentence,
            "tests": tests,
            "view": view,
        }
        return self.open("/analysis", "POST", body)

    def analyse(self, **question):
        found = {}
        for message in map(json.loads, self.begin(**question)):
            found.setdefault(message["kind"], []).append(message)
        assert found["done"] == [{"kind": "done"}]
        return found


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    (folder / "g.cfg").write_text(GRAMMAR)
    (folder / "private").write_text("private")
    with workbench(folder, "g.cfg", "--engine", "agenda") as (address, _):
        yield Client(address), folder


@pytest.fixture
def client(served):
    return served[0]


def test_it_listens_on_the_loopback_address_with_a_long_token(client):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32}", client.address.geturl())
    response = client.open("/")
    assert "default-src 'none'" in response.getheader("content-security-policy")
    assert not re.search(r"""(src|href)=["']?(https?:)?//""", response.read().decode())


@pytest.mark.parametrize(
    ("path", "method"),
    [("/", "GET"), ("/documents/0", "GET"), ("/documents/0", "PUT"), ("/analysis", "POST"), ("/no", "GET")],
)
@pytest.mark.parametrize(
    "wrong",
    [
        {"query": ""},
        {"query": "token=%C3%A9"},
        {"Host": "example.test"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://example.test"},
        {"Origin": "null"},
    ],
)
def test_strangers_are_refused(client, path, method, wrong):
    response = client.open(path, method, **wrong)
    assert (response.status, response.read()[:8]) == (403, b"refused:")


def test_oversized_requests_are_refused(client):
    assert client.open("/analysis", "POST", b"", **{"Content-Length": str(11 << 20)}).status == 413
    assert client.open("/analysis", "POST", iter([b" " * (1 << 20)] * 10 + [b" "])).status == 413


def test_only_its_own_files_can_be_named(served):
    client, folder = served
    for path in (
        "/documents/1",
        "/documents/-1",
        "/documents/private",
        "/private",
        "/documents/0/../../private",
    ):
        assert (
            client.open(path).status == client.open(path, "PUT", {"text": "", "revision": ""}).status == 404
        )
    assert client.begin(grammar="private").status == client.begin(texts=[None]).status == 400
    assert (folder / "private").read_text() == "private"


@pytest.mark.parametrize("body", [b"", b"\xff", b"[" * 9999, b"[]", {"text": 1, "revision": ""}])
def test_malformed_requests_get_a_reason(client, body):
    assert (
        client.open("/documents/0", "PUT", body).status
        == client.open("/analysis", "POST", body).status
        == 400
    )


@pytest.mark.parametrize("view", [{"tab": 1}, {"listed": 0}, {"listed": True}, {"constraints": [1]}])
def test_a_malformed_view_gets_a_reason(client, view):
    assert client.begin(**view).status == 400


def test_saving_needs_the_revision_on_disk(served):
    client, folder = served
    revision = json.load(client.open("/documents/0"))["revision"]
    assert client.open("/documents/0", "PUT", {"text": "\ud800", "revision": revision}).status == 422
    assert client.open("/documents/0", "PUT", {"text": "new", "revision": revision}).status == 200
    assert client.open("/documents/0", "PUT", {"text": "newer", "revision": revision}).status == 409
    assert (folder / "g.cfg").read_text() == "new"


def test_findings_have_their_lines(client):
    def placed(text):
        (message,) = client.analyse(texts=[text])["findings"]
        return message["readable"], [(each["level"], each.get("line")) for each in message["findings"]]

    assert placed(GRAMMAR) == (True, [])
    assert placed(GRAMMAR + "\nX -> 'x'\nS -> N Verb") == (True, [("error", 6), ("warning", 5)])
    assert placed(GRAMMAR + "N -> 'bats\nV -> 'a' [") == (False, [("error", 4), ("error", 5)])
    assert placed("# no rules") == (False, [("error", None)])
    assert placed(" ") == (False, [])


def test_tests_say_what_an_edit_changed(client):
    tests = "# a comment\nowls hunt\n* owls\n2 : owls hunt\n* hunt"
    found = client.analyse(texts=[GRAMMAR + "S -> N"], before=[GRAMMAR], tests=tests)
    assert [each["line"] for each in found["tests"][0]["tests"]] == [2, 3, 4, 5]
    assert [(each["problem"], each["change"]) for each in found["test"]] == [
        (None, ""),
        ("should not parse, but does: (S (N owls))", "was no parse"),
        ("has 1 tree, not 2", ""),
        (None, ""),
    ]
    assert found["suggestions"][0]["sentences"] == ["owls", "owls hunt"]


@pytest.mark.parametrize(
    ("text", "sentence", "refusal"),
    [
        ("S[A=[B=?x]] -> S[A=?x]\nS[A=b] -> 'a'\nT -> S[A=b]\n%start T", "a", "limit|nest"),
        (GRAMMAR, "a " * 10_001, "max-tokens"),
    ],
    ids=["features", "length"],
)
def test_a_refusal_is_an_answer(client, text, sentence, refusal):
    assert re.search(refusal, client.analyse(texts=[text], sentence=sentence)["sentence"][0]["refusal"])


def test_a_starred_sentence_that_fails_for_an_unknown_word_is_reported(client):
    found = client.analyse(tests="* bats hunt\n0 : bats hunt\n* hunt owls")
    problems = [each["problem"] for each in found["test"]]
    assert problems[0].startswith('tests no rule, since it fails for an unknown word "bats"')
    assert problems[1:] == [None, None]


def test_a_cycle_that_gains_is_an_error_and_is_left_out_of_the_views(client):
    found = client.analyse(texts=["S -> S [2.0] | 'a' [0.5]"], sentence="a", tests="a")
    assert (found["findings"][0]["errors"], found["trees"][0]["count"]) == (1, "infinite")
    assert [tree["brackets"] for tree in found["trees"][0]["trees"]] == ["(S a)"]
    assert found["test"][0]["problem"] is None


def test_a_newer_edit_cancels_a_parse_that_would_take_minutes(client):
    for _ in range(3):
        endless = client.begin(**ENDLESS)
        assert client.open("/revisions").status == 200
        assert client.analyse(sentence="owls hunt")["trees"][0]["count"] == "1"
        assert b"sentence" not in endless.read()


def test_every_bundled_grammar_is_offered_with_a_sentence_that_parses(tmp_path):
    with workbench(tmp_path) as (address, _):
        client = Client(address)
        desk = json.loads(re.search(r'application/json">(.*?)</script>', client.open("/").read().decode())[1])
        assert len(desk["grammars"]) == len(bundled().keys() - {"english-neural.chartwood"})
        for grammar in desk["grammars"]:
            (number,) = grammar["documents"]
            text = json.load(client.open(f"/documents/{number}"))["text"]
            assert (text is None) == (grammar["name"] == "english-wide")
            found = client.analyse(grammar=grammar["name"], texts=[text], sentence=grammar["example"])
            assert found["sentence"][0]["trees"] and found["questions"], grammar["name"]
        assert client.open("/documents/0", "PUT", {"text": "", "revision": ""}).status == 422


def test_a_grammar_with_a_lexicon_and_options(tmp_path, file):
    file("rules", "1 S N V"), file("words", "1 N owls")
    with workbench(tmp_path, "rules", "-l", "words", "--start", "N") as (address, _):
        found = Client(address).analyse(
            grammar="rules", texts=["1 S N V", "1 N bats\n1 V fly"], sentence="bats"
        )
    assert found["trees"][0]["count"] == "1"


def test_ctrl_c_ends_it_quietly_in_the_middle_of_a_parse(tmp_path, file):
    file("g.cfg", GRAMMAR)
    with workbench(tmp_path, "g.cfg", "--engine", "agenda") as (address, process):
        client = Client(address)
        client.analyse(sentence=VIKING)
        endless = client.begin(**ENDLESS)
        process.send_signal(signal.SIGINT)
        # The pipes close only when the workers have gone too.
        assert process.communicate(timeout=20)[1].count("\n") == 1
        assert (process.returncode, b"sentence" in endless.read()) == (130, False)


@pytest.mark.parametrize(("sent", "presses"), [("headers", 1), ("body", 1), ("body", 2)])
def test_ctrl_c_ends_it_quietly_with_a_request_half_sent(tmp_path, file, sent, presses):
    file("g.cfg", GRAMMAR)
    with workbench(tmp_path, "g.cfg") as (address, process):
        url = urlsplit(address)
        request = f"PUT /documents/0?{url.query} HTTP/1.1\r\nHost: {url.netloc}\r\nContent-Length: 99\r\n"
        if sent == "body":
            request += '\r\n{"text": '
        with socket.create_connection((url.hostname, url.port)) as connection:
            connection.sendall(request.encode())
            assert Client(address).open("/revisions").status == 200  # by now the half has been read
            for _ in range(presses):
                process.send_signal(signal.SIGINT)
                time.sleep(0.3)
            _, told = process.communicate(timeout=20)
        assert (process.returncode, told.splitlines()[1:]) == (130, [])
    assert (tmp_path / "g.cfg").read_text() == GRAMMAR


def test_what_cannot_be_started_says_why(cli, file):
    file("g", GRAMMAR), file("binary", b"\0\1\2\3")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        cases = {
            ("missing/g.cfg",): "missing/g.cfg: ",
            ("*.missing",): "no such file",
            ("g", "-l", "missing"): "no such file",
            ("new", "--sentences", "new"): "named twice",
            ("binary",): "not text",
            (".",): "a folder",
            ("-",): "needs a file",
            ("g", "-l", "g"): "named twice",
            ("g", "--grammar-format", "x"): "unknown grammar format",
            ("g", "--port", taken.getsockname()[1]): "already in use",
        }
        for arguments, reason in cases.items():
            code, printed, told = cli("workbench", "--no-browser", *arguments)
            assert (code, printed, reason in told) == (2, "", True), told


def test_exact_holds_for_a_pasted_tree_too(tmp_path):
    (tmp_path / "g.cfg").write_text(GRAMMAR)
    with workbench(tmp_path, "g.cfg", "--exact") as (address, _):
        found = Client(address).analyse(sentence="Owls hunt", tab="why", intended="(S (N Owls) (V hunt))")
    assert found["why"][0]["verdict"] == "Not allowed: 1 missing word."
