"""Typing through a real fcitx5 with our add-on, as a toolkit does over D-Bus."""

import os
import signal
import time
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import pytest
from desktops import fcitx5_running, install_for_fcitx5, session_bus, wait_until
from helpers import assert_refused, run

from pinyin_lm import Model
from pinyin_lm.ime.preferences import Preferences

PREEDIT, PASSWORD, FORMATTED, SURROUNDING, OWN_PANEL = 2, 8, 16, 64, 1 << 39
WRITES_OWN_PREEDIT = 32
USUAL = PREEDIT | FORMATTED | SURROUNDING | OWN_PANEL
NAME = "org.fcitx.Fcitx5"


class Field:
    def __init__(self, address, fcitx):
        from gi.repository import Gio, GLib

        flags = (
            Gio.DBusConnectionFlags.AUTHENTICATION_CLIENT
            | Gio.DBusConnectionFlags.MESSAGE_BUS_CONNECTION
        )
        self.bus, self.variant = (
            Gio.DBusConnection.new_for_address_sync(address, flags, None, None),
            GLib.Variant,
        )
        self.fcitx, self.text, self.preedit, self.candidates = fcitx, "", "", []
        daemon = "org.freedesktop.DBus"
        wait_until(lambda: self.ask(daemon, "/", daemon, "NameHasOwner", "s", NAME)[0])
        portal = "/org/freedesktop/portal/inputmethod", "org.fcitx.Fcitx.InputMethod1"
        self.path, _ = self.ask(NAME, *portal, "CreateInputContext", "a(ss)", [])
        self.bus.signal_subscribe(None, None, None, self.path, None, 0, self.heard)
        self.call("SetCapability", "t", USUAL)
        self.call("FocusIn")
        self.ask(
            NAME, "/controller", "org.fcitx.Fcitx.Controller1", "SetCurrentIM", "s", "pinyin-lm"
        )
        self.wait_for_engine()

    def ask(self, name, path, interface, method, signature="", *arguments):
        values = self.variant(f"({signature})", arguments)
        return self.bus.call_sync(
            name, path, interface, method, values, None, 0, 30_000, None
        ).unpack()

    def call(self, *request):
        """With the signals that it causes."""
        from gi.repository import GLib

        answer = self.ask(NAME, self.path, "org.fcitx.Fcitx.InputContext1", *request)
        self.ask(NAME, "/controller", "org.fcitx.Fcitx.Controller1", "State")
        self.ask(NAME, "/controller", "org.fcitx.Fcitx.Controller1", "State")
        while GLib.MainContext.default().iteration(False):
            pass
        return answer

    def heard(self, _bus, _sender, _path, _interface, name, values):
        values = values.unpack()
        if name == "CommitString":
            self.text += values[0]
        elif name == "UpdateFormattedPreedit":
            self.preedit = "".join(text for text, _ in values[0])
        elif name == "UpdateClientSideUI":
            self.candidates = [text for _, text in values[4]]

    def type(self, keys):
        """Returns what the field gains: commits, and the keys that were left to it."""
        self.text = ""
        for key in keys:
            if not self.call("ProcessKeyEvent", "uuubu", ord(key), 0, 0, False, 0)[0]:
                self.text += key
        return self.text

    def wait_for_engine(self):
        wait_until(lambda: not self.type("a"))
        self.call("Reset")

    def engine(self):
        """The one live child of our own fcitx5."""
        listed = Path(f"/proc/{self.fcitx}/task/{self.fcitx}/children").read_text().split()
        [pid] = [
            int(pid) for pid in listed if b"engine" in Path(f"/proc/{pid}/cmdline").read_bytes()
        ]
        return pid


@pytest.fixture
def start(desktop, stand_in_model):
    @contextmanager
    def started():
        with fcitx5_running(desktop) as process_id:
            yield Field(desktop["DBUS_SESSION_BUS_ADDRESS"], process_id)

    with session_bus(desktop):
        install_for_fcitx5(desktop, stand_in_model)
        yield started


def test_typing_learning_and_uninstalling(start, desktop):
    with start() as field:
        assert field.type("woaibeijing") == ""
        assert (field.preedit, field.candidates[0]) == ("wo ai bei jing", "我爱北京")
        assert (field.type(" ,2"), field.preedit) == ("我爱北京，2", "")
        field.call("SetSurroundingText", "suu", "成本翻了。", 4, 4)
        assert field.type("bei ") == "倍"
        field.type("zhang")
        first = field.candidates
        field.call("NextPage")
        learned = field.candidates[1]
        field.call("SelectCandidate", "i", 1)
        assert field.text == learned not in first
        field.call("SetCapability", "t", USUAL | PASSWORD)
        assert field.type("mima ") == "mima "
    with start() as field:
        field.type("zhang")
        assert learned in field.candidates
        field.call("Reset")
        check_that_a_composition_is_written_once(field)
    assert run("fcitx5", "uninstall", env=desktop).returncode == 0
    assert not [*Path(desktop["HOME"], ".local", "share", "fcitx5").rglob("*pinyin-lm*")]
    assert_refused(run("fcitx5", "uninstall", env=desktop), "not installed")


def check_that_a_composition_is_written_once(field):
    """Clients other than Qt and GTK leave that to fcitx5 and to us."""
    for capabilities in (USUAL, USUAL & ~PREEDIT):
        for event in ("Reset", "FocusOut"):
            field.call("SetCapability", "t", capabilities)
            assert field.type("woaibeijing2") == ""
            field.call(event)
            assert (field.text, field.preedit) == ("我aibeijing", "")
            field.call("FocusIn")
    field.call("SetCapability", "t", USUAL)
    field.type("woaibeijing2")
    field.call("SetCapability", "t", USUAL | PASSWORD)
    assert field.text == ""


def test_typing_goes_on_when_the_engine_dies_or_stalls(start):
    with start() as field:
        for trouble in (signal.SIGKILL, signal.SIGSTOP):
            field.type("nihao")
            os.kill(field.engine(), trouble)
            time.sleep(0.1)
            assert (field.type("x"), field.preedit) == ("nihaox", "")
            field.wait_for_engine()
            assert field.type("nihao ") == "你好"

        # Nor does a dead engine make us commit what the client has written itself.
        field.call("SetCapability", "t", USUAL | WRITES_OWN_PREEDIT)
        field.type("woaibeijing2")
        os.kill(field.engine(), signal.SIGKILL)
        field.call("FocusOut")
        assert (field.text, field.preedit) == ("", "")


def test_a_setting_from_the_dialog_and_a_sentence_with_english_a_code_and_a_slip(
    desktop, default_model
):
    from gi.repository import GLib

    controller = NAME, "/controller", "org.fcitx.Fcitx.Controller1"
    address = "fcitx://config/inputmethod/pinyin-lm"
    with session_bus(desktop):
        install_for_fcitx5(desktop, Model().path)
        with fcitx5_running(desktop) as process_id:
            field = Field(desktop["DBUS_SESSION_BUS_ADDRESS"], process_id)
            shown, _ = field.ask(*controller, "GetConfig", "s", address)
            usual = {
                name.title().replace("_", ""): str(v) for name, v in asdict(Preferences()).items()
            }
            assert shown == usual

            changes = {"PageSize": "5", "Predictions": "True", "ChoiceKeys": ";'"}
            values = GLib.Variant("a{sv}", {k: GLib.Variant("s", v) for k, v in changes.items()})
            field.ask(*controller, "SetConfig", "sv", address, values)
            field.type("zhegebugyijiingxiufule")
            assert (len(field.candidates), field.candidates[0]) == (5, "这个bug已经修复了")
            assert field.type(",H100 ") == "这个bug已经修复了，H100"

            field.type(",shengri ")
            assert (field.preedit, field.candidates[0]) == ("", "快乐")
            assert field.type("1") == "快乐"
            field.type("shi")
            second = field.candidates[1]
            assert field.type(";") == second


def test_missing_packages_are_named(desktop):
    assert_refused(
        run("fcitx5", "install", env=desktop | {"PATH": ""}), "apt install", "libfcitx5core-dev"
    )
