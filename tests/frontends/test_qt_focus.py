"""What becomes of a composition when a real Qt window moves the focus, under fcitx5 and IBus.

Qt has one input context for a whole window, and puts committed text in whichever field has the
focus when the text arrives. Keys and clicks go through an X server of our own.
"""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

from desktops import (
    fcitx5_running,
    ibus_running,
    install_for_fcitx5,
    private_desktop,
    session_bus,
)
from helpers import require_that, wait_for, write

SYSTEM_PYTHON = "/usr/bin/python3"
FIND_PLUG_INS = """
import os
from PyQt5.QtCore import QLibraryInfo
print(os.listdir(QLibraryInfo.location(QLibraryInfo.PluginsPath) + "/platforminputcontexts"))
"""
CHOOSE_WO = "woaibeijing2"  # the second candidate is 我


class Window:
    def __init__(self, process, environment):
        self.process, self.environment = process, environment

    def ask(self, request="state"):
        print(request, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def texts(self):
        return {name: field["text"] for name, field in self.ask().items() if field["text"]}

    def shown(self):
        """The focused field's text and preedit, without the spaces between syllables."""
        focused = [field for field in self.ask().values() if field["focused"]]
        return "".join(field["text"] + field["preedit"] for field in focused).replace(" ", "")

    def xdotool(self, *arguments):
        subprocess.run(["xdotool", *map(str, arguments)], env=self.environment, check=True)

    def type(self, keys, until):
        self.xdotool("type", keys)
        wait_for(lambda: self.shown().endswith(until), until, seconds=20)

    def click(self, name):
        self.xdotool("mousemove", *self.ask()[name]["centre"], "click", 1)
        wait_for(lambda: self.ask()[name]["focused"], f"the focus in {name}")

    def converts(self):
        """Whether pinyin in the second field becomes Chinese.

        Any text that was on its way to the window arrives before the answer.
        """
        self.click("second")
        self.xdotool("type", "nihao ")
        wait_for(lambda: self.texts().get("second", "").endswith(("你好", " ")), "the keys")
        return self.texts()["second"].endswith("你好")

    def compose(self, keys, until):
        """Empty the fields, and type in the first."""
        self.click("first")
        self.ask("clear")
        self.type(keys, until)

    def after_leaving_for(self, name):
        """The fields' texts after a click on another field, without the text typed to test it."""
        self.click(name)
        if name == "password":
            self.type("mima", until="mima")
        assert self.converts()
        texts = self.texts()
        texts["second"] = texts["second"].removesuffix("你好")
        return {name: text for name, text in texts.items() if text}


@contextmanager
def x_server():
    """Yields its display. It has no network port."""
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "800x300x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield f":{int(process.stdout.readline())}"
        finally:
            process.terminate()


def require_qt():
    programs = ("Xvfb", "xdotool", SYSTEM_PYTHON)
    require_that(all(map(shutil.which, programs)), "needs the packages xvfb, xdotool and python3")
    found = subprocess.run([SYSTEM_PYTHON, "-I", "-c", FIND_PLUG_INS], capture_output=True)
    require_that(b"fcitx5" in found.stdout, "needs python3-pyqt5 and fcitx5-frontend-qt5")


def start_fcitx5(stack, desktop, model):
    stack.enter_context(session_bus(desktop))
    install_for_fcitx5(desktop, model)
    write(Path(desktop["HOME"], ".config/fcitx5/config"), "[Behavior]\nActiveByDefault=True\n")
    stack.enter_context(fcitx5_running(desktop))
    return {"QT_IM_MODULE": "fcitx"}


def start_ibus(stack, desktop, model):
    stack.enter_context(ibus_running(desktop, model))
    # Qt reads the address from a file, which must also name some live process.
    address = f"IBUS_ADDRESS={desktop['IBUS_ADDRESS']}\nIBUS_DAEMON_PID={os.getpid()}\n"
    address_file = write(Path(desktop["XDG_RUNTIME_DIR"], "address"), address)
    choose_engine = ["dbus-send", f"--bus={desktop['IBUS_ADDRESS']}", "--print-reply"]
    choose_engine += ["--dest=org.freedesktop.IBus", "/org/freedesktop/IBus"]
    choose_engine += ["org.freedesktop.IBus.SetGlobalEngine", "string:pinyin-lm"]
    subprocess.run(choose_engine, env=desktop, check=True, capture_output=True)
    return {"QT_IM_MODULE": "ibus", "IBUS_ADDRESS_FILE": str(address_file)}


@contextmanager
def qt_window(start_input_method, folder, model):
    require_qt()
    with ExitStack() as stack:
        desktop = stack.enter_context(private_desktop(folder))
        environment = desktop | start_input_method(stack, desktop, model)
        environment["DISPLAY"] = stack.enter_context(x_server())
        command = [SYSTEM_PYTHON, "-I", Path(__file__).with_name("qt_window.py")]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        process = stack.enter_context(subprocess.Popen(command, env=environment, **pipes))
        stack.callback(process.terminate)
        window = Window(process, environment)
        wait_for(lambda: window.ask("clear") and window.converts(), "the engine")
        yield window


def check_that_text_stays_in_its_field(window):
    for keys, text in [(CHOOSE_WO, "我aibeijing"), ("woaibeijing", "woaibeijing")]:
        window.compose(keys, until=text)
        assert window.after_leaving_for("second") == {"first": text}
        window.compose(keys, until=text)
        assert window.after_leaving_for("password") == {"first": text, "password": "mima"}


# One test for each input method, since starting it takes far longer than typing.


def test_fcitx5(tmp_path, stand_in_model):
    with qt_window(start_fcitx5, tmp_path, stand_in_model) as window:
        check_that_text_stays_in_its_field(window)

        window.compose(CHOOSE_WO, until="我aibeijing")
        window.ask("reset")
        window.type("women ", until="我们")
        assert window.after_leaving_for("second") == {"first": "我aibeijing我们"}

        # Left Shift is fcitx5's switch to the plain keyboard, and right Shift is our English mode.
        # Either writes the composition, and neither undoes the other.
        window.compose(CHOOSE_WO, until="我aibeijing")
        for shift, keys in [("Shift_L", "a "), ("Shift_R", "b "), ("Shift_L", "")]:
            window.xdotool("key", shift)
            window.type(keys, until=keys.strip())
        window.type("women ", until="我们")
        window.xdotool("key", "Shift_R")
        window.type("c ", until="c")
        window.xdotool("key", "Shift_R")
        assert window.after_leaving_for("second") == {"first": "我aibeijinga b 我们c "}

        # With the preedit in fcitx5's own panel, the field has nothing to write but the choices.
        window.xdotool("key", "ctrl+alt+p")
        window.compose(CHOOSE_WO, until="我")
        assert window.after_leaving_for("password") == {"first": "我", "password": "mima"}


def test_ibus(tmp_path, stand_in_model):
    with qt_window(start_ibus, tmp_path, stand_in_model) as window:
        check_that_text_stays_in_its_field(window)

        window.compose(CHOOSE_WO, until="我aibeijing")
        window.ask("reset")
        window.type("women ", until="我们")
        assert window.after_leaving_for("second") == {"first": "我我们"}

        window.compose(CHOOSE_WO + " ", until="我爱北京")
        assert window.after_leaving_for("second") == {"first": "我爱北京"}
