"""Registering the engine with IBus.

ibus-daemon reads the folders in IBUS_COMPONENT_PATH or, without it, the system's folder alone. So
an installation for one user has to set that variable as well.
"""

from __future__ import annotations

import os
import shlex
from collections.abc import Sequence
from xml.sax.saxutils import escape

from pinyin_lm import __version__
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.frontends.installing import put_file, remove_file, xdg_path

ENGINE_NAME = "pinyin-lm"
BUS_NAME = "org.freedesktop.IBus.PinyinLM"
SYSTEM_FOLDER = "/usr/share/ibus/component"
SYSTEM_CACHE = "/var/cache/ibus/bus/registry"

_COMPONENT = """\
<?xml version="1.0" encoding="utf-8"?>
<component>
    <name>{bus_name}</name>
    <description>Chinese input with pinyin-lm</description>
    <exec>{command}</exec>
    <version>{version}</version>
    <author>pinyin-lm</author>
    <license>MIT</license>
    <homepage></homepage>
    <textdomain>{name}</textdomain>
    <engines>
        <engine>
            <name>{name}</name>
            <longname>Pinyin LM</longname>
            <description>Pinyin to Chinese, a sentence at a time</description>
            <language>zh</language>
            <author>pinyin-lm</author>
            <license>MIT</license>
            <icon>ibus-keyboard</icon>
            <symbol>拼</symbol>
            <icon_prop_key>InputMode</icon_prop_key>
            <layout>default</layout>
        </engine>
    </engines>
</component>
"""


def component_file(user: bool) -> str:
    return os.path.join(_user_folder() if user else SYSTEM_FOLDER, f"{ENGINE_NAME}.xml")


def search_path() -> str:
    """IBUS_COMPONENT_PATH for a daemon that is to find the user's engine, and still the others."""
    others = (os.environ.get("IBUS_COMPONENT_PATH") or SYSTEM_FOLDER).split(":")
    return ":".join(dict.fromkeys([_user_folder(), *others]))


def install(command: Sequence[str], user: bool) -> list[str]:
    """Have the daemon start the engine with `command`. Returns the files written."""
    for part in command:
        _check_text(part)
    # The daemon splits the line as a shell would, and runs it without one.
    component = _COMPONENT.format(
        bus_name=BUS_NAME,
        name=ENGINE_NAME,
        version=__version__,
        command=escape(shlex.join(command)),
    )
    files = {component_file(user): component}
    if user:
        files[_environment_file()] = _environment_line()
    for path, text in files.items():
        put_file(path, text.encode(), public=not user)
    if user:
        remove_file(_user_cache())
    return list(files)


def uninstall(user: bool) -> list[str]:
    """Returns the files removed. The profile stays."""
    paths = [component_file(user), *([_environment_file()] if user else [])]
    removed = [path for path in paths if remove_file(path)]
    if user and removed:
        remove_file(_user_cache())
    return removed


def _user_folder() -> str:
    return xdg_path("XDG_DATA_HOME", "~/.local/share", "ibus", "component")


def _environment_file() -> str:
    return xdg_path("XDG_CONFIG_HOME", "~/.config", "environment.d", "60-pinyin-lm.conf")


def _user_cache() -> str:
    """The daemon trusts it while the folders it names are unchanged, and would miss a new one."""
    return xdg_path("XDG_CACHE_HOME", "~/.cache", "ibus", "bus", "registry")


def _environment_line() -> str:
    folder = _user_folder()
    _check_text(folder)
    if ":" in folder:
        raise InputError(f"{folder}: IBus cannot search a folder with a colon; install as root")
    quoted = folder.replace("\\", "\\\\").replace('"', '\\"').replace("$", "$$")
    return f'IBUS_COMPONENT_PATH="{quoted}:${{IBUS_COMPONENT_PATH:-{SYSTEM_FOLDER}}}"\n'


def _check_text(text: str) -> None:
    if any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(
            f"{excerpt(text, 200)}: IBus needs a path in UTF-8, "
            "without control characters; rename it"
        )
