"""The server's routes, and the command that starts it."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from threading import Barrier

from frontends.http_server import serving
from helpers import ROOT, assert_refused, require, run, write

from pinyin_lm import Composer, Converter, Model


def json_lines(*arguments):
    return {"results": [json.loads(line) for line in run(*arguments).stdout.splitlines()]}


def test_conversion_is_the_commands(server):
    lines = ["woaibeijing", "", "bjdx, <b>"]
    expected = json_lines("convert", "--json", "-n", 3, "--initials", *lines)
    assert expected["results"][0]["text"] == "我爱北京"
    assert server.post("convert", {"lines": lines, "nbest": 3, "initials": True}) == (200, expected)


def test_correction_is_the_commands(server):
    path = ROOT / "data" / "sample.jsonl"
    lattices = [json.loads(line) for line in path.read_text("utf-8").splitlines()]
    expected = json_lines("ocr", path, "--json", "-n", 2)
    assert server.post("correct", {"lattices": lattices, "nbest": 2}) == (200, expected)


def test_a_composition_from_opening_to_closing(server):
    path = server.open()
    assert server.act(path, "type", keys="woaibeijingg")["more"]
    state = server.act(path, "backspace")
    assert (state["text"], state["syllables"]) == ("我爱北京", ["wo", "ai", "bei", "jing"])
    assert server.act(path, "look", offset=2, limit=3)["candidates"] == state["candidates"][2:5]
    assert server.act(path, "move", cursor=-5)["cursor"] == 0
    index = state["candidates"].index({"text": "我", "length": 2})
    state = server.act(path, "select", index=index)
    assert (state["chosen"], state["committed"]) == ("我", None)
    state = server.act(path, "select", index=0)
    assert (state["committed"], state["keys"]) == ("我爱北京", "")
    assert state["predictions"]
    assert not server.act(path, "reset")["predictions"]
    assert server.request("DELETE", f"/v1/{path}")[0].status == 204
    assert server.post(path, {"action": "look"})[0] == 404


def test_one_clients_choices_do_not_reach_another(server):
    first, second = server.open(), server.open()
    before = server.act(first, "type", keys="shiji")
    server.act(first, "select", index=4)
    assert server.act(second, "look")["text"] == ""
    assert server.act(second, "type", keys="shiji") == before
    assert server.request("GET", "/v1/compositions")[0].status == 405


def test_fifty_clients_at_once(server):
    starts = ["wo", "ni", "ta", "women", "tamen"]
    ends = ["ai", "qu", "zai", "xihuan", "laizi"]
    lines = ["".join(parts) for parts in product(starts, ends, ["beijing", "shanghai"])]
    model, together = Model(), Barrier(len(lines))

    def client(line):
        together.wait(60)
        path = server.open()
        for end in range(4, len(line) + 4, 4):
            assert server.act(path, "type", keys=line[end - 4 : end])["keys"] == line[:end]
        converted = server.post("convert", {"lines": [line]})[1]["results"][0]["text"]
        lattice = {"candidates": [[character] for character in converted]}
        assert server.post("correct", {"lattices": [lattice]})[1]["results"][0]["text"] == converted
        return server.act(path, "select", index=0)["committed"], converted

    def alone(line):
        composer = Composer(model=model)
        composer.type(line)
        return composer.select(0), Converter(model).convert(line)

    with ThreadPoolExecutor(50) as pool:
        answers = list(pool.map(client, lines))
    assert len(set(answers)) == 50
    assert answers == [alone(line) for line in lines]


def test_threads_on_one_composition_lose_no_keys(server):
    path = server.open()
    with ThreadPoolExecutor(8) as pool:
        states = list(pool.map(lambda _: server.act(path, "type", keys="ni"), range(24)))
    assert sorted(state["keys"] for state in states) == ["ni" * n for n in range(1, 25)]


def test_the_description_and_the_policy(server):
    paths = json.loads(server.request("GET", "/openapi.json")[1])["paths"]
    assert set(paths) == {
        f"/v1/{name}"
        for name in ("convert", "correct", "proofread", "compositions", "compositions/{id}")
    }
    for path, status in (("/", 200), ("/docs", 404), ("/redoc", 404)):
        response, _ = server.request("GET", path)
        assert response.status == status
        assert response.headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_proofreading(server):
    status, answer = server.post("proofread", {"texts": ["我爱北经天安门", "你好"]})
    mended, right = answer["results"]
    assert (status, mended["text"], right) == (
        200,
        "我爱北京天安门",
        {"text": "你好", "changes": []},
    )
    assert [(change["start"], change["text"]) for change in mended["changes"]] == [(3, "京")]
    kept = server.post("proofread", {"texts": ["我爱北经天安门"], "words": ["北经"]})[1]
    assert kept["results"][0]["changes"] == []
    assert server.post("proofread", {"texts": ["好" * 50_001]})[0] == 422


def test_the_options_reach_the_server():
    with serving("--max-compositions", 2, "--max-body", "1KB", "--scheme", "microsoft") as server:
        assert ";" in server.post("compositions")[1]["alphabet"]
        path = server.open(traditional=True)
        assert server.act(path, "type", keys="vsgo")["text"] == "中國"
        assert server.post("compositions")[0] == 429
        assert server.post("convert", {"lines": ["a" * 1000]})[0] == 413


def test_what_stops_the_command(tmp_path):
    require("fastapi")
    require("uvicorn")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert_refused(run("serve", "--port", taken.getsockname()[1]), "in use", "--port")
    table = write(tmp_path / "keys.txt", "nonsense")
    assert_refused(run("serve", "--port", 0, "--scheme", table), "keys.txt, line 1")
    script = "import sys, pinyin_lm.cli as c; sys.modules['fastapi'] = None; sys.exit(c.main())"
    done = subprocess.run(
        [sys.executable, "-c", script, "serve"], capture_output=True, text=True, timeout=60
    )
    assert_refused(done, "pip install", "[serve]")
