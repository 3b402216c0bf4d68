"""The requests and the connections that the server refuses."""

import socket
import time

import pytest
from frontends.http_server import serving

REFUSALS = {
    "deep": ("convert", "[" * 200_000 + "]" * 200_000, 400, "nested"),
    "nbest": ("convert", {"lines": ["a"], "nbest": 1_000_000_000}, 422, "nbest"),
    "lattice nbest": ("correct", {"lattices": [], "nbest": 1_000_000_000}, 422, "nbest"),
    "work": ("convert", {"lines": ["nihao"] * 1000, "nbest": 100}, 422, "lower nbest"),
    "long line": ("convert", {"lines": ["a" * 1001]}, 422, "lines.0"),
    "line break": ("convert", {"lines": ["a\nb"]}, 422, "line break"),
    "not JSON": ("convert", "{", 400, "not valid JSON"),
    "not UTF-8": ("convert", b'{"lines": ["\xff"]}', 400, "UTF-8"),
    "surrogate": ("convert", {"lines": ["\ud800"]}, 400, "surrogate"),
    "NaN": ("correct", '{"lattices": [{"candidates": [[["a", NaN]]]}]}', 400, "NaN"),
    "no body": ("convert", None, 422, "the body"),
    "unknown key": ("compositions", {"profile": "folder"}, 422, "profile"),
    "file": ("compositions", {"scheme": "pinyin_lm/pinyin/schemes/xiaohe.txt"}, 422, "choose"),
    "file to convert": ("convert", {"lines": [], "scheme": "setup.py"}, 422, "choose"),
    "fuzzy": ("compositions", {"fuzzy": ["a/b"]}, 422, "fuzzy"),
    "lattice": ("correct", {"lattices": [{"candidates": [[]]}]}, 422, "lattices.0: position 1"),
    "wildcards": ("correct", {"lattices": [{"candidates": [["他", "\ufffd"]] * 101}]}, 422, "wild"),
    "candidates": (
        "correct",
        {"lattices": [{"candidates": [["他", "她"]] * 1000}], "nbest": 100},
        422,
        "characters of candidates",
    ),
    "wide": ("correct", {"lattices": [{"candidates": [["他"] * 101]}]}, 422, "a position has"),
    "id": ("compositions/guess", {"action": "look"}, 404, "no such composition"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_refusals(server, case):
    path, body, expected, word = REFUSALS[case]
    status, answer = server.post(path, body)
    assert status == expected
    assert word in answer["error"]


@pytest.mark.parametrize(
    "action",
    [
        {"action": "type", "keys": "a" * 199},
        {"action": "select", "index": 1999},
        {"action": "select", "index": -1},
        {"action": "look", "limit": 10**9},
        {"action": "look", "offset": 10**30},
        {"action": "__init__"},
        {"action": ["type"]},
    ],
)
def test_a_refused_action_changes_nothing(server, action):
    path = server.open()
    before = server.act(path, "type", keys="12")
    assert server.post(path, action)[0] == 422
    assert server.act(path, "look") == before


@pytest.mark.parametrize("chunked", [False, True])
def test_a_20_mb_body(server, chunked):
    pieces = [b" " * 100_000] * 200
    answer = server.post("convert", pieces if chunked else b"".join(pieces), Connection="close")
    assert answer == (413, {"error": "the body is larger than 1,000,000 bytes"})


def test_foreign_callers(server):
    def status(**headers):
        return server.post("convert", {"lines": []}, **headers)[0]

    for host in ("other.example", "localhost.other.example", "localhost:1@other.example", ""):
        assert status(Host=host) == 403
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert status(Origin=origin) == 403
    assert server.request("GET", "/", Host="other.example")[0].status == 403
    assert status(**{"Content-Type": "text/plain"}) == 415
    assert status(Origin=server.url.rstrip("/")) == status(Host="[::1]:80") == 200
    assert status(Host="Typing.example", Origin="https://typing.example") == 200


def is_dropped(connection, trickle):
    """Whether the server closes the connection while this byte keeps coming."""
    connection.settimeout(0.05)
    for _ in range(600):
        try:
            connection.sendall(trickle)
            if not connection.recv(4096):
                return True
        except TimeoutError:
            pass
        except ConnectionError:
            return True
    return False


def test_a_connection_whose_headers_never_end_is_dropped():
    request = b"GET / HTTP/1.1\r\nHost: localhost\r\n"
    refused_early = b"POST / HTTP/1.1\r\nHost: other.example\r\nContent-Length: 9999\r\n\r\n"
    openings = {
        "silence": (b"", b""),
        "a trickle": (request + b"Name: ", b"a"),
        "a second request": (request + b"\r\n" + request + b"Name: ", b"a"),
        "the body of a refused request": (refused_early, b"a"),
    }
    with serving("--max-header-time", 0.5) as server:
        for name, (opening, trickle) in openings.items():
            with socket.create_connection(("127.0.0.1", server.port)) as connection:
                connection.sendall(opening)
                assert is_dropped(connection, trickle), name

        def slow_body():
            yield b'{"lines": '
            time.sleep(1)
            yield b"[]}"

        assert server.post("convert", slow_body()) == (200, {"results": []})
