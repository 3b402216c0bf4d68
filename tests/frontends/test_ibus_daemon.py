"""Typing through a real ibus-daemon, which has a home and a bus of its own and no screen."""

import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from desktops import ibus_running, wait_until
from helpers import assert_refused, require, require_that, run, write

from pinyin_lm.ime import keysyms
from pinyin_lm.ime.profile import Profile


@pytest.fixture
def ibus():
    for program in ("ibus-daemon", "dbus-daemon"):
        require_that(shutil.which(program), f"{program} is not installed")
    gi = require("gi")
    require_that(gi.Repository.get_default().enumerate_versions("IBus"), "IBus has no typelib")
    from pinyin_lm.frontends.ibus.bindings import IBus

    IBus.init()
    return IBus


class Client:
    """A text field, as a toolkit would make it."""

    def __init__(self, ibus, address):
        from gi.repository import Gio

        flags = Gio.DBusConnectionFlags
        self.connection = Gio.DBusConnection.new_for_address_sync(
            address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None
        )
        [path] = self._call("CreateInputContext", "test")
        self.context = context = ibus.InputContext.new(path, self.connection, None)
        self.ibus, self.text, self.preedit, self.notice, self.candidates = ibus, "", "", "", []
        context.connect("commit-text", self._committed)
        context.connect("update-preedit-text", self._shows("preedit"))
        context.connect("update-auxiliary-text", self._shows("notice"))
        context.connect("update-lookup-table", self._listed)
        can = ibus.Capabilite
        context.set_capabilities(
            can.FOCUS
            | can.PREEDIT_TEXT
            | can.LOOKUP_TABLE
            | can.AUXILIARY_TEXT
            | can.SURROUNDING_TEXT
        )
        context.focus_in()
        self._call("SetGlobalEngine", "pinyin-lm")

    def _call(self, method, argument):
        from gi.repository import GLib

        name, arguments = "org.freedesktop.IBus", GLib.Variant("(s)", (argument,))
        return self.connection.call_sync(
            name, "/org/freedesktop/IBus", name, method, arguments, None, 0, 30_000, None
        ).unpack()

    def _shows(self, name):
        return lambda _, text, *rest: setattr(self, name, text.get_text())

    def _committed(self, _, text):
        self.text += text.get_text()

    def _listed(self, _, table, visible):
        count = table.get_number_of_candidates()
        self.candidates = [table.get_candidate(n).get_text() for n in range(count)]

    def type(self, keys):
        """Returns the text committed and the keys left to the field. A list holds keys' names."""
        from gi.repository import GLib

        self.text = passed = ""
        for key in keys:
            keysym = ord(key) if len(key) == 1 else self.ibus.keyval_from_name(key)
            if not self.context.process_key_event(keysym, 0, 0):
                passed += key
            self.context.process_key_event(keysym, 0, self.ibus.ModifierType.RELEASE_MASK)
        while GLib.MainContext.default().iteration(False):
            pass
        return self.text, passed


@contextmanager
def installed(ibus, desktop, model, *options):
    with ibus_running(desktop, model, *options):
        client = Client(ibus, desktop["IBUS_ADDRESS"])
        try:
            yield client
        finally:
            client.connection.close_sync(None)


def test_typing_and_passwords(ibus, desktop, stand_in_model, capfd):
    profile = Profile(Path(desktop["HOME"], ".local/share/pinyin-lm"))
    with installed(ibus, desktop, stand_in_model) as client:
        client.context.set_content_type(ibus.InputPurpose.PASSWORD, 0)
        assert client.type("mima 1") == ("", "mima 1")
        client.context.focus_out()
        client.context.focus_in()
        assert client.type("mima ") == ("", "mima ")
        client.context.set_content_type(ibus.InputPurpose.FREE_FORM, 1 << 11)  # private
        assert client.type("mima ") == ("密码", "")
        assert profile.words() == []

        client.context.set_content_type(ibus.InputPurpose.FREE_FORM, 0)
        assert client.type("nihao") == ("", "")
        assert (client.preedit, client.candidates[0]) == ("ni hao", "你好")
        assert client.type(" ") == ("你好", "")
        assert [entry.text for entry in profile.words()] == ["你好"]
        assert client.type("woaibeijing.3.14") == ("我爱北京。", "3.14")
        client.type([*"shi", "Page_Down"])
        eleventh = client.candidates[10]
        assert client.type("2") == (eleventh, "")
        assert client.type([*"ni", "Escape", *"ab", "Left", "c", "Return"]) == ("acb", "")
        assert client.type(["Shift_L", *"ok", "Shift_L"]) == ("", "Shift_LokShift_L")
        client.type("wo")
        client.context.focus_out()
        client.context.focus_in()
        assert client.type("nihao ") == ("你好", "")
    assert "Traceback" not in capfd.readouterr().err


def test_fields_context_and_focus(ibus, desktop, stand_in_model):
    with installed(ibus, desktop, stand_in_model, "--emoji", "--comma-pages") as client:
        client.context.set_content_type(ibus.InputPurpose.EMAIL, 0)
        assert client.type("wo@a.cn") == ("", "wo@a.cn")
        client.context.set_content_type(ibus.InputPurpose.FREE_FORM, 0)
        for before, text in [("我喝了一", "杯"), ("成本翻了", "倍")]:
            client.context.set_surrounding_text(ibus.Text.new_from_string(before + "。"), 4, 4)
            assert client.type("bei ") == (text, "")
        client.type("nihao.,")
        assert "👋" in client.candidates
        client.type("shijie")
        client.type(str(client.candidates.index("你好") + 1))
        client.context.focus_out()
        wait_until(lambda: client.text)
        assert client.text == "你好shijie"

        client.context.focus_in()  # from now on, IBus names the client
        assert client.type("woaibeijing2") == ("", "")
        client.context.reset()
        wait_until(lambda: client.text)
        assert client.text == "我aibeijing"


def test_options_arrive_and_a_bad_profile_does_not_stop_typing(ibus, desktop, stand_in_model):
    blocked = write(Path(desktop["HOME"], "不是 folder"), "")
    options = ("--profile", blocked, "--scheme", "microsoft")
    with installed(ibus, desktop, stand_in_model, *options) as client:
        client.type("bzj;")
        assert str(blocked) in client.notice
        assert client.type(" ") == ("北京", "")
        assert client.notice == ""


def test_run_without_a_daemon(ibus, desktop):
    done = run("ibus", "run", env=desktop)
    assert_refused(done, "ibus-daemon is not running")


def test_our_numbers_are_those_of_ibus(ibus):
    masks = {"CAPS_LOCK": "LOCK", "ALT": "MOD1"}
    for name in (*masks, "SHIFT", "CONTROL", "MOD4", "SUPER", "HYPER", "META", "RELEASE"):
        assert getattr(keysyms, name) == getattr(ibus.ModifierType, f"{masks.get(name, name)}_MASK")
    for name in ("Home", "Left", "Up", "Right", "Down", "Page_Up", "Page_Down", "End", "Delete"):
        assert getattr(keysyms, name.upper()) == ibus.keyval_from_name(name)
        assert getattr(keysyms, name.upper()) == keysyms.without_keypad(
            ibus.keyval_from_name(f"KP_{name}")
        )
    assert (ibus.InputPurpose.PASSWORD, ibus.InputPurpose.PIN) == (keysyms.PASSWORD, keysyms.PIN)
    for name in ("DIGITS", "NUMBER", "PHONE", "URL", "EMAIL"):
        assert getattr(keysyms, name) == getattr(ibus.InputPurpose, name)
