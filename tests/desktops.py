"""A desktop with a home and a bus of its own, on which fcitx5 or IBus runs with our engine."""

import os
import shlex
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from helpers import require, require_that, run, write

BUS_CONFIG = """<busconfig><type>session</type><listen>unix:path={socket}</listen>
<policy context="default"><allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/>
</policy></busconfig>"""
FCITX5_PROFILE = """[Groups/0]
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
FCITX5 = ["fcitx5", "--disable", "all", "--enable", "dbus,dbusfrontend,keyboard,pinyin-lm"]


def wait_until(condition):
    from gi.repository import GLib

    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        if not GLib.MainContext.default().iteration(False):
            time.sleep(0.005)


@contextmanager
def running(command, environment, socket):
    with subprocess.Popen(command, env=environment, cwd=socket.parent) as process:
        try:
            wait_until(lambda: socket.exists() or process.poll() is not None)
            assert process.poll() is None
            yield
        finally:
            process.terminate()


@contextmanager
def private_desktop(folder):
    """An environment that leads to nothing of the real desktop."""
    home = folder / "张 三's <home> & co"
    home.mkdir()
    with tempfile.TemporaryDirectory() as sockets:  # their paths must be short
        yield {
            "PATH": os.environ["PATH"],
            "PYTHONPATH": os.environ.get("PYTHONPATH", ""),
            "HOME": str(home),
            "LANG": "C.UTF-8",
            "GIO_USE_VFS": "local",
            "XDG_RUNTIME_DIR": sockets,
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={sockets}/dbus",
            "IBUS_ADDRESS": f"unix:path={sockets}/ibus",
        }


def session_bus(desktop):
    require("gi")
    require_that(shutil.which("dbus-daemon"), "dbus-daemon is not installed")
    sockets = Path(desktop["XDG_RUNTIME_DIR"])
    config = write(sockets / "bus.conf", BUS_CONFIG.format(socket=sockets / "dbus"))
    command = ["dbus-daemon", "--nofork", f"--config-file={config}"]
    return running(command, desktop, sockets / "dbus")


def install_for_fcitx5(desktop, model):
    """Build the add-on, and list it after the plain keyboard."""
    require_that(shutil.which("fcitx5"), "fcitx5 is not installed")
    done = run("fcitx5", "install", "--model", model, env=desktop)
    require_that("apt install" not in done.stderr, done.stderr)
    assert done.returncode == 0, done.stderr
    settings = Path(desktop["HOME"], ".config", "fcitx5")
    settings.mkdir(parents=True)
    write(settings / "profile", FCITX5_PROFILE)


@contextmanager
def fcitx5_running(desktop):
    """Yields its process id."""
    with subprocess.Popen(FCITX5, env=desktop) as process:
        try:
            yield process.pid
            assert process.poll() is None
        finally:
            process.terminate()


@contextmanager
def ibus_running(desktop, model, *options):
    """The daemon starts the engine itself, so the model has to be named."""
    require_that(shutil.which("ibus-daemon"), "ibus-daemon is not installed")
    done = run("ibus", "install", "--user", "--model", model, *options, env=desktop)
    assert done.returncode == 0, done.stderr
    [export] = [line for line in done.stderr.splitlines() if line.startswith("  export ")]
    name, _, value = shlex.split(export)[1].partition("=")
    daemon = ["ibus-daemon", "--single", "--verbose", "--address", desktop["IBUS_ADDRESS"]]
    socket = Path(desktop["XDG_RUNTIME_DIR"], "ibus")
    with session_bus(desktop), running(daemon, desktop | {name: value}, socket):
        yield
