"""Building the add-on, and registering it for one user."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from contextlib import suppress

from pinyin_lm import __version__
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.output import temporary_folder
from pinyin_lm.frontends.installing import put_file, remove_file, xdg_path

NAME = "pinyin-lm"
_SOURCE = os.path.join(os.path.dirname(os.path.abspath(__file__)), "addon.cpp")
_LIBRARIES = {"Fcitx5Core": "libfcitx5core-dev", "nlohmann_json": "nlohmann-json3-dev"}
_ADDON = """\
[Addon]
Name=Pinyin LM
Category=InputMethod
Version={version}
Type=SharedLibrary
Library="{library}"
OnDemand=True
Configurable=True
"""
_INPUT_METHOD = f"""\
[InputMethod]
Name=Pinyin LM
Icon=input-keyboard
Label=拼
LangCode=zh_CN
Addon={NAME}
Configurable=True
"""


def _files() -> list[str]:
    """The library, the add-on's entry, and the input method's."""
    places = (NAME, "addon.so"), ("addon", f"{NAME}.conf"), ("inputmethod", f"{NAME}.conf")
    return [xdg_path("XDG_DATA_HOME", "~/.local/share", "fcitx5", *place) for place in places]


def install(command: Sequence[str], settings: str) -> list[str]:
    """Have the add-on start the engine with `command`, and edit that file.

    Returns those written.
    """
    library, addon, input_method = _files()
    if not library.isprintable():
        raise InputError(
            f"{excerpt(library, 200)}: fcitx5 needs a plain UTF-8 path; set XDG_DATA_HOME"
        )
    quoted = library.removesuffix(".so").replace("\\", "\\\\").replace('"', '\\"')
    put_file(library, _built(command, settings))
    put_file(addon, _ADDON.format(version=__version__, library=quoted).encode())
    put_file(input_method, _INPUT_METHOD.encode())
    return _files()


def uninstall() -> list[str]:
    """Returns the files removed. The profile stays."""
    removed = [path for path in reversed(_files()) if remove_file(path)]
    if not removed:
        raise InputError(f"{_files()[1]}: the add-on is not installed here")
    with suppress(OSError):
        os.rmdir(os.path.dirname(_files()[0]))
    return removed


def _missing_packages(compiler: str) -> list[str]:
    programs = {"fcitx5": "fcitx5", compiler: "g++", "pkg-config": "pkg-config"}
    missing = [package for program, package in programs.items() if not shutil.which(program)]
    return missing + [
        package
        for library, package in _LIBRARIES.items()
        if "pkg-config" in missing or subprocess.call(["pkg-config", "--exists", library])
    ]


def _built(command: Sequence[str], settings: str) -> bytes:
    compiler = shlex.split(os.environ.get("CXX", "")) or ["c++"]
    if missing := _missing_packages(compiler[0]):
        raise InputError(
            f"the add-on cannot be built yet; on Debian: sudo apt install {' '.join(missing)}"
        )
    flags = _output_of(["pkg-config", "--cflags", "--libs", *_LIBRARIES])
    definitions = [
        "-DENGINE_COMMAND=" + ",".join(map(_string_literal, command)),
        "-DSETTINGS_PATH=" + _string_literal(settings),
    ]
    with temporary_folder() as folder:
        built = os.path.join(folder, "addon.so")
        options = ["-std=c++20", "-shared", "-fPIC", "-fvisibility=hidden", "-s", *definitions]
        _output_of([*compiler, *options, _SOURCE, "-o", built, *shlex.split(flags)])
        with open(built, "rb") as file:
            return file.read()


def _string_literal(text: str) -> str:
    """Each byte is an escape, so no path can be taken for code."""
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(text)) + '"'


def _output_of(command: Sequence[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        lines = done.stderr.splitlines() or [f"exit {done.returncode}"]
        cause = next((line for line in lines if "error" in line), lines[0])
        raise InputError(
            f"{command[0]} failed ({excerpt(cause, 300)}); it needs fcitx 5.0 and C++20"
        )
    return done.stdout
