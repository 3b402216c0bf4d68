"""Typing through a real fcitx5 with our add-on, as a toolkit does over D-Bus."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from desktops import BUS_CONFIG, running, wait_until
from helpers import assert_refused, require, require_that, run, write

PROFILE = """[Groups/0]
Name=Default
Default Layout=us
DefaultIM=pinyin-lm
[Groups/0/Items/0]
Name=keyboard-us
[Groups/0/Items/1]
Name=pinyin-lm
[GroupOrder]
0=Default
"""
PREEDIT, PASSWORD, FORMATTED, SURROUNDING, OWN_PANEL = 2, 8, 16, 64, 1 << 39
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
    require("gi")
    require_that(shutil.which("fcitx5") and shutil.which("dbus-daemon"), "needs fcitx5 and dbus")
    desktop["PYTHONPATH"] = os.environ.get("PYTHONPATH", "")
    done = run("fcitx5", "install", "--model", stand_in_model, env=desktop)
    require_that("apt install" not in done.stderr, done.stderr)
    assert done.returncode == 0, done.stderr
    home, socket = Path(desktop["HOME"]), Path(desktop["XDG_RUNTIME_DIR"], "dbus")
    (home / ".config" / "fcitx5").mkdir(parents=True)
    write(home / ".config" / "fcitx5" / "profile", PROFILE)
    settings = write(home / "bus.conf", BUS_CONFIG.format(socket=socket))

    @contextmanager
    def started():
        command = ["fcitx5", "--disable", "all", "--enable", "dbus,dbusfrontend,keyboard,pinyin-lm"]
        with subprocess.Popen(command, env=desktop) as process:
            try:
                yield Field(desktop["DBUS_SESSION_BUS_ADDRESS"], process.pid)
                assert process.poll() is None
            finally:
                process.terminate()

    with running(["dbus-daemon", f"--config-file={settings}"], desktop, socket):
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
    assert run("fcitx5", "uninstall", env=desktop).returncode == 0
    assert not [*Path(desktop["HOME"], ".local", "share", "fcitx5").rglob("*pinyin-lm*")]
    assert_refused(run("fcitx5", "uninstall", env=desktop), "not installed")


def test_typing_goes_on_when_the_engine_dies_or_stalls(start):
    with start() as field:
        for trouble in (signal.SIGKILL, signal.SIGSTOP):
            field.type("nihao")
            os.kill(field.engine(), trouble)
            time.sleep(0.1)
            assert (field.type("x"), field.preedit) == ("nihaox", "")
            field.wait_for_engine()
            assert field.type("nihao ") == "你好"


def test_missing_packages_are_named(desktop):
    assert_refused(
        run("fcitx5", "install", env=desktop | {"PATH": ""}), "apt install", "libfcitx5core-dev"
    )
