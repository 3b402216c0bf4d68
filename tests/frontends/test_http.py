"""A real server on loopback: its routes, its guards, and its page in Chromium."""

import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import product
from threading import Barrier

import pytest
from helpers import COMMAND, ROOT, assert_refused, require, require_that, run, write

from pinyin_lm import Composer, Converter, Model
from pinyin_lm.frontends.http.limits import Limits

require("fastapi")
require("uvicorn")


class Server:
    def __init__(self, process):
        line = process.stderr.readline()
        found = re.fullmatch(r"Listening on (http://127\.0\.0\.1:(\d+)/)\n", line)
        assert found, line
        self.url, self.port = found[1], int(found[2])

    def request(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            body = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, body, {"Content-Type": "application/json"} | headers)
            response = connection.getresponse()
            return response, response.read()

    def post(self, path, body=None, **headers):
        response, content = self.request("POST", f"/v1/{path}", body, **headers)
        return response.status, json.loads(content)

    def open(self, **ways):
        status, answer = self.post("compositions", ways)
        assert status == 201, answer
        return f"compositions/{answer['id']}"

    def act(self, path, action, **fields):
        status, answer = self.post(path, {"action": action, **fields})
        assert status == 200, answer
        return answer


@contextmanager
def serving(*options):
    """Whatever a test sends, the server logs nothing, and Ctrl-C ends it quietly."""
    command = [*COMMAND, "serve", "--port", "0", *map(str, options)]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield Server(process)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30) == ("", "")
            assert process.returncode == 130
        finally:
            process.kill()


@pytest.fixture(scope="module")
def server():
    with serving("--allow-host", "typing.example") as running:
        yield running


def json_lines(*arguments):
    return {"results": [json.loads(line) for line in run(*arguments).stdout.splitlines()]}


# The routes.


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


# The guards.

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


def test_the_table_is_bounded_in_number_and_age():
    from starlette.exceptions import HTTPException

    from pinyin_lm.frontends.http.compositions import Compositions

    now = 0
    table = Compositions(Limits(compositions=2, age=10), lambda: now)
    used, idle = table.open("used"), table.open("idle")
    with pytest.raises(HTTPException, match="429"):
        table.open("third")
    for now in (8, 16):  # noqa: B007
        with table.borrowed(used) as composer:
            assert composer == "used"
    with pytest.raises(HTTPException, match="404"):
        table.close(idle)
    assert len(table.open("third")) >= 32


# The command.


def test_the_options_reach_the_server():
    with serving("--max-compositions", 2, "--max-body", "1KB", "--scheme", "microsoft") as server:
        assert ";" in server.post("compositions")[1]["alphabet"]
        path = server.open(traditional=True)
        assert server.act(path, "type", keys="vsgo")["text"] == "中國"
        assert server.post("compositions")[0] == 429
        assert server.post("convert", {"lines": ["a" * 1000]})[0] == 413


def test_what_stops_the_command(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert_refused(run("serve", "--port", taken.getsockname()[1]), "in use", "--port")
    table = write(tmp_path / "keys.txt", "nonsense")
    assert_refused(run("serve", "--port", 0, "--scheme", table), "keys.txt, line 1")
    script = "import sys, pinyin_lm.cli as c; sys.modules['fastapi'] = None; sys.exit(c.main())"
    done = subprocess.run(
        [sys.executable, "-c", script, "serve"], capture_output=True, text=True, timeout=60
    )
    assert_refused(done, "pip install", "[serve]")


# The page.


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require_that(chromium, "Chromium is not installed")
    with require("playwright.sync_api").sync_playwright() as driver:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        with closing(driver.chromium.launch(executable_path=chromium, args=quiet)) as launched:
            yield launched


class Typist:
    def __init__(self, page):
        self.page = page

    def type(self, keys):
        """Without waiting between keys. Names are in braces. Returns the field's text."""
        for name, key in re.findall(r"\{(.+?)\}|(.)", keys):
            self.page.keyboard.press(name or key)
        self.page.wait_for_selector("#bar[aria-busy=false]")
        return self.page.input_value("#text")

    def candidates(self):
        return self.page.locator("#candidates button").all_text_contents()


@contextmanager
def typing_on(browser, server):
    with closing(browser.new_page()) as page:
        errors, urls = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: urls.append(request.url))
        page.goto(server.url)
        page.focus("#text")
        yield Typist(page)
        assert page.text_content("#status") == ""
        assert not errors
        assert all(url.startswith(server.url) for url in urls)


@pytest.fixture
def typist(browser, server):
    with typing_on(browser, server) as opened:
        yield opened


def test_keys_stay_in_order_while_the_server_lags(typist):
    held = []
    typist.page.route("**/v1/compositions/*", lambda route: held.append(route), times=1)
    typist.page.keyboard.type('nihao,"beijing"3.55')
    for key in ("Backspace", "Enter", "A", "C", "ArrowLeft", "B"):
        typist.page.keyboard.press(key)
    assert typist.page.input_value("#text") == ""
    held[0].continue_()
    assert typist.type("") == "你好，“北京”3.5\nABC"


def test_choosing_and_editing(typist):
    typist.type("shi")
    first = typist.candidates()
    typist.type("=")
    second = typist.candidates()
    assert len({*first, *second}) == 14
    assert typist.type("={PageUp}2") == second[1]
    typist.type("{Backspace}shi")
    assert typist.type("{ArrowDown}{ArrowDown}{ArrowUp} ") == first[1]
    assert typist.type("{Backspace}nihao{Escape}abcd{Backspace}{Enter}") == "abc"
    assert typist.type("{Control+a}wobeijing{Home}{ArrowRight}{ArrowRight}ai") == "abc"
    typist.page.get_by_text("我", exact=True).click()
    typist.type("")
    assert typist.page.text_content("#keys") == "我 ai bei jing"
    assert typist.type(" ") == "我爱北京"


def test_text_stays_text(typist):
    markup = "<img src=x onerror=alert(1)><b>"

    def with_markup(route):
        state = route.fetch().json()
        shown = {"chosen": markup, "candidates": [{"text": markup, "length": 1}]}
        route.fulfill(json=state | (shown if state["keys"] else {}))

    typist.page.route("**/v1/compositions/*", with_markup)
    typist.type("a")
    assert typist.candidates() == [markup]
    assert typist.page.text_content("#keys") == f"{markup} a"
    assert typist.type("{Enter}") == f"{markup}a"
    assert typist.page.locator("img, b").count() == 0


def test_typing_goes_on_after_the_composition_expires(browser):
    with serving("--max-age", 1) as server, typing_on(browser, server) as typist:
        typist.type("woaibei")
        typist.type(str(typist.candidates().index("我") + 1))
        time.sleep(1.1)
        with typist.page.expect_response(lambda response: response.status == 404):
            typist.type("jing")
        assert typist.page.text_content("#keys") == "我 ai bei jing"
        assert typist.type(" ") == "我爱北京"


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
