"""Checking a request, and putting it in the numbers that the key handler takes."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, TypeVar

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.ime import keysyms, preferences

Value = TypeVar("Value")

_MODIFIERS = {
    "shift": keysyms.SHIFT,
    "caps_lock": keysyms.CAPS_LOCK,
    "control": keysyms.CONTROL,
    "alt": keysyms.ALT,
    "super": keysyms.SUPER,
}
# IBus's purpose and hints.
_KINDS = {
    "text": (0, 0),
    "private": (0, keysyms.PRIVATE),
    "password": (keysyms.PASSWORD, 0),
    "number": (keysyms.NUMBER, 0),
    "phone": (keysyms.PHONE, 0),
    "url": (keysyms.URL, 0),
    "email": (keysyms.EMAIL, 0),
}
_NOUNS = {
    str: "a string",
    int: "a whole number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}
_LONGEST_NAME = 200


def chosen(table: Mapping[str, Value], name: object, what: str) -> Value:
    if not isinstance(name, str) or name not in table:
        found = f", not {excerpt(name)}" if isinstance(name, str) else ""
        raise InputError(f"{what} must be one of {', '.join(table)}{found}")
    return table[name]


class Request:
    """Members that are not asked for are ignored, so that later versions can add some."""

    def __init__(self, line: bytes) -> None:
        try:
            self._members = json.loads(line)
        except (ValueError, RecursionError):
            self._members = None
        if not isinstance(self._members, dict):
            raise InputError("a request is one JSON object on one line, in UTF-8")

    def __contains__(self, name: str) -> bool:
        return self._members.get(name) is not None

    def member(self, name: str, kind: type[Value], default: Value | None = None) -> Value:
        value = self._members[name] if name in self else default
        if type(value) is not kind:
            raise InputError(f'"{name}" must be {_NOUNS[kind]}')
        return value

    def name(self, member: str) -> Any:
        """An id, or the name of a field."""
        value = self._members.get(member)
        if value is not None and (type(value) not in (str, int) or len(str(value)) > _LONGEST_NAME):
            raise InputError(f'"{member}" must be a whole number or a short string')
        return value

    def keysym(self) -> int:
        key = self._members.get("key")
        if type(key) is int and 0 <= key < 1 << 29:
            return key
        if isinstance(key, str) and len(key) == 1:
            return keysyms.of_character(key)
        return chosen(keysyms.BY_NAME, key, '"key", if no character and no keysym,')

    def state(self) -> int:
        held = {
            chosen(_MODIFIERS, name, "a modifier") for name in self.member("modifiers", list, [])
        }
        return sum(held) | keysyms.RELEASE * self.member("release", bool, False)

    def kind(self) -> tuple[int, int]:
        return chosen(_KINDS, self._members["kind"], '"kind"')

    def options(self) -> dict[str, Any]:
        changes = self.member("set", dict, {})
        for name, value in changes.items():
            preferences.check(name, value)
        return changes

    def step(self) -> int:
        if (step := self.member("step", int)) not in (-1, 1):
            raise InputError('"step" must be 1 or -1')
        return step
