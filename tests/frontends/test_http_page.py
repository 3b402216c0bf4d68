"""The typing page, in Chromium."""

import re
import shutil
from contextlib import closing, contextmanager

import pytest
from frontends.http_server import serving
from helpers import require, require_that

from pinyin_lm import Composer
from pinyin_lm.ime import keysyms
from pinyin_lm.ime.keys import KeyHandler
from pinyin_lm.ime.preferences import SettingsFile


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
    for key in ("Backspace", "Enter", "A", "C", "ArrowLeft", "B", "Enter"):
        typist.page.keyboard.press(key)
    assert typist.page.input_value("#text") == ""
    while not held:
        typist.page.wait_for_timeout(20)
    held[0].continue_()
    assert typist.type("") == "你好，“北京”3.5\nABC"


def test_choosing_and_editing(typist):
    typist.type("shi")
    first = typist.candidates()
    typist.type("=")
    second = typist.candidates()
    assert len({*first, *second}) == 18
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
        route.fulfill(json=state | (shown if state["keys"] else {"committed": f"{markup}a"}))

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
        typist.page.wait_for_timeout(1700)  # after the pause that the page reports
        with typist.page.expect_response(lambda response: response.status == 404):
            typist.type("jing")
        assert typist.page.text_content("#keys") == "我 ai bei jing"
        assert typist.type(" ") == "我爱北京"


@pytest.mark.parametrize(
    "keys",
    [
        "nihao,beijing.",
        "shi2shi{ArrowDown}{ArrowDown} ",
        "wobeijing{Home}{ArrowRight}{ArrowRight}ai{End} ",
        "nihao{Escape}abcd{Backspace}{Enter}",
        "e-mail{Enter} 3.14",
        "hello_world{Enter}",
        'xi\'an "nihao"',
    ],
)
def test_keys_do_what_they_do_on_a_desktop(typist, keys):
    composer, written = Composer(), []
    desktop = KeyHandler(composer, SettingsFile(None), written.append)
    for name, key in re.findall(r"\{(.+?)\}|(.)", keys):
        keysym = getattr(keysyms, name.removeprefix("Arrow").upper()) if name else ord(key)
        if not desktop.key(keysym):
            written.append(key)
    assert typist.type(keys) == "".join(written)
