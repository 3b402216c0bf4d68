"""The user's settings for typing, and the one file that every front end reads them from.

The file has lines of `Name=value`, in the form that fcitx5's settings dialog writes.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from pinyin_lm.errors import InputError, InputWarning, at, excerpt, from_os
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.ime import keysyms
from pinyin_lm.pinyin.keymaps import scheme_named
from pinyin_lm.pinyin.spellings import fuzzy_sounds

LARGEST_PAGE = 9  # each candidate needs a digit


@dataclass(frozen=True)
class Preferences:
    """The first eight are the keywords of `Composer`. docs/desktop.md explains the others."""

    scheme: str = "pinyin"
    fuzzy: str = ""  # pairs with commas between them, or "all"
    initials: bool = True
    typos: bool = True
    tones: bool = True
    punctuation: bool = True
    traditional: bool = False
    emoji: bool = False
    page_size: int = LARGEST_PAGE
    page_keys: str = "-="  # in pairs: back, and forward
    choice_keys: str = ""  # for the second candidate, and the third
    punctuation_key: str = "Control+period"
    traditional_key: str = "Control+Shift+F"
    predictions: bool = False
    careful: bool = True

    def ways(self) -> dict[str, Any]:
        """As keywords of `Composer`."""
        switches = ("initials", "typos", "tones", "punctuation", "traditional", "emoji")
        scheme = (
            "zhuyin-keys" if self.scheme == "zhuyin" else self.scheme
        )  # a keyboard has no others
        sounds = fuzzy_sounds(self.fuzzy == "all" or self.fuzzy or False)
        return {name: getattr(self, name) for name in switches} | {
            "scheme": scheme,
            "fuzzy": sounds,
        }


_TYPES = {each.name: type(each.default) for each in fields(Preferences)}
_NOUNS = {bool: "True or False", int: "a whole number", str: "a text"}


def default_path() -> str:
    from platformdirs import user_config_dir

    return os.path.join(user_config_dir("pinyin-lm", appauthor=False, roaming=True), "settings.ini")


def check(name: str, value: object) -> None:
    """Raises an `InputError` that says what the setting takes."""
    if name not in _TYPES:
        raise InputError(f"there is no setting {excerpt(name)}; there are {', '.join(_TYPES)}")
    if type(value) is not _TYPES[name]:
        raise InputError(f"{name} must be {_NOUNS[_TYPES[name]]}")
    if name == "page_size" and value not in range(1, LARGEST_PAGE + 1):
        raise InputError(f"the page size must be from 1 to {LARGEST_PAGE}")
    if not isinstance(value, str):
        return
    if not value.isprintable():
        raise InputError(f"{name} cannot hold control codes")
    are_marks = all(key.isascii() and not key.isalnum() and key != " " for key in value)
    if name == "page_keys" and (len(value) % 2 or not are_marks):
        raise InputError("the keys for paging are pairs of marks, as in -=,.")
    if name == "choice_keys" and (len(value) > 2 or not are_marks):
        raise InputError("the keys for the second and third candidates are two marks, as in ;'")
    if name == "scheme":
        scheme_named(value)
    elif name == "fuzzy" and value not in ("", "all"):
        fuzzy_sounds(value)
    elif name.endswith("_key") and value:
        keysyms.parse_shortcut(value)


class SettingsFile:
    """The preferences as they are now. `overrides` hold whatever the file says.

    With no path, or if it is not `writable`, a change lasts only as long as this object.
    """

    def __init__(
        self, path: Path | None, overrides: Mapping[str, Any] | None = None, writable: bool = True
    ) -> None:
        self._path = path
        self._is_writable = writable
        self._overrides = dict(overrides or {})
        self._stamp: object = None
        self._preferences = Preferences(**self._overrides)

    def current(self) -> Preferences:
        """The same object until something changes. A bad line is left out, with a warning."""
        if self._path is not None and (stamp := _stamp_of(self._path)) != self._stamp:
            self._stamp = stamp
            stored = _read(self._path) if stamp else {}
            self._preferences = Preferences(**stored | self._overrides)
        return self._preferences

    def change(self, changes: Mapping[str, Any]) -> None:
        """The file keeps its other lines and its comments."""
        for name, value in changes.items():
            check(name, value)
        self._preferences = replace(self.current(), **changes)
        if self._path is None or not self._is_writable:
            self._overrides |= changes
            return
        self._overrides = {n: v for n, v in self._overrides.items() if n not in changes}
        _write(self._path, changes)


def _stamp_of(path: Path) -> object:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


def _name_in(line: str) -> str:
    """PageSize and page_size are one name."""
    written = line.partition("=")[0].strip()
    return next(
        (n for n in _TYPES if n.replace("_", "") == written.lower().replace("_", "")), written
    )


def _read(path: Path) -> dict[str, Any]:
    found = {}
    try:
        lines = list(read_lines(path))
    except InputError as error:
        warnings.warn(f"{error}; the usual settings are used", InputWarning, stacklevel=2)
        return {}
    for number, line in enumerate(lines, 1):
        if line.strip() and not line.lstrip().startswith("#"):
            name = _name_in(line)
            value = _parsed(line.partition("=")[2].strip(), _TYPES.get(name, str))
            try:
                check(name, value)
                found[name] = value
            except InputError as error:
                message = str(at(display_name(path), number, f"{error}. The line is left out"))
                warnings.warn(message, InputWarning, stacklevel=2)
    return found


def _parsed(text: str, kind: type) -> object:
    """The text itself, if it is no value of that kind."""
    if len(text) > 1 and text[0] == text[-1] == '"':
        text = text[1:-1].replace('\\"', '"')
    if kind is bool:
        return {"true": True, "false": False}.get(text.lower(), text)
    if kind is int and text.isdecimal() and len(text) < 10:
        return int(text)
    return text.replace("\\\\", "\\")


def _write(path: Path, changes: Mapping[str, Any]) -> None:
    new_lines = {
        name: f"{name.title().replace('_', '')}={_escaped(v)}" for name, v in changes.items()
    }
    lines = list(read_lines(path)) if os.path.exists(path) else []
    present = set(map(_name_in, lines))
    lines = [new_lines.get(_name_in(line), line) for line in lines]
    lines += [line for name, line in new_lines.items() if name not in present]
    try:
        os.makedirs(os.path.dirname(path) or os.curdir, exist_ok=True)
    except OSError as error:
        raise from_os(path, "write", error) from None
    with atomic_output(path) as file:
        file.write("".join(line + "\n" for line in lines).encode())


def _escaped(value: object) -> str:
    text = str(value).replace("\\", "\\\\")
    return '"' + text.replace('"', '\\"') + '"' if " " in text or '"' in text else text
