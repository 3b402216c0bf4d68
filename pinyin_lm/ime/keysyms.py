"""The numbers by which IBus names keys, modifiers and kinds of field."""

from __future__ import annotations

from typing import NamedTuple

from pinyin_lm.errors import InputError, excerpt

BACKSPACE = 0xFF08
TAB = 0xFF09
ENTER = 0xFF0D
ESCAPE = 0xFF1B
DELETE = 0xFFFF
HOME, LEFT, UP, RIGHT, DOWN, PAGE_UP, PAGE_DOWN, END = range(0xFF50, 0xFF58)
SHIFT_LEFT = 0xFFE1
SHIFT_RIGHT = 0xFFE2

SHIFT = 1
CAPS_LOCK = 2
CONTROL = 4
ALT = 8
MOD4 = 64
SUPER = 1 << 26
HYPER = 1 << 27
META = 1 << 28
RELEASE = 1 << 30
SHORTCUT = CONTROL | ALT | MOD4 | SUPER | HYPER | META

DIGITS, NUMBER, PHONE, URL, EMAIL = range(2, 7)  # purposes
PASSWORD = 8
PIN = 9
# Hints.
PRIVATE = 1 << 11
HIDDEN_TEXT = 1 << 12

BY_NAME = {
    "Backspace": BACKSPACE,
    "Enter": ENTER,
    "Escape": ESCAPE,
    "Delete": DELETE,
    "Tab": TAB,
    "Home": HOME,
    "End": END,
    "Left": LEFT,
    "Right": RIGHT,
    "Up": UP,
    "Down": DOWN,
    "PageUp": PAGE_UP,
    "PageDown": PAGE_DOWN,
    "Shift": SHIFT_LEFT,
}

_UNICODE = 0x1000000
_KEYPAD = {0xFF8D: ENTER, 0xFF9F: DELETE} | {0xFF95 + n: HOME + n for n in range(8)}


def of_character(character: str) -> int:
    return ord(character) + _UNICODE * (not character.isascii())


def without_keypad(keysym: int) -> int:
    """The main keyboard's twin of an editing key."""
    return _KEYPAD.get(keysym, keysym)


def is_keypad_character(keysym: int) -> bool:
    return 0xFFAA <= keysym <= 0xFFB9


def is_modifier(keysym: int) -> bool:
    """Shift, Control and their like, AltGr and the group keys, and Num Lock."""
    return 0xFFE1 <= keysym <= 0xFFEE or 0xFE01 <= keysym <= 0xFE13 or keysym in (0xFF7E, 0xFF7F)


def character(keysym: int) -> str:
    """The ASCII character that the key writes, or nothing."""
    if is_keypad_character(keysym):
        return chr(keysym - 0xFF80)
    return chr(keysym) if 0x20 <= keysym < 0x7F else ""


class Shortcut(NamedTuple):
    character: str  # in lower case
    modifiers: int


_MODIFIER_NAMES = {"control": CONTROL, "ctrl": CONTROL, "shift": SHIFT, "alt": ALT, "super": SUPER}
_KEY_NAMES = {
    "period": ".",
    "comma": ",",
    "semicolon": ";",
    "apostrophe": "'",
    "slash": "/",
    "backslash": "\\",
    "minus": "-",
    "equal": "=",
    "grave": "`",
    "space": " ",
    "bracketleft": "[",
    "bracketright": "]",
}


def parse_shortcut(text: str) -> Shortcut:
    """As fcitx5 writes one: Control+Shift+F, or Control+period."""
    *held, name = text.lower().split("+")
    key = _KEY_NAMES.get(name, name)
    modifiers = sum({_MODIFIER_NAMES.get(each, 0) for each in held})
    if (
        len(key) != 1
        or not key.isascii()
        or set(held) - set(_MODIFIER_NAMES)
        or not modifiers & SHORTCUT
    ):
        raise InputError(f"{excerpt(text)} is not Control, Alt or Super with a letter or a mark")
    return Shortcut(key, modifiers)


def shortcut_of(keysym: int, state: int) -> Shortcut:
    modifiers = state & (SHIFT | CONTROL | ALT) | SUPER * bool(state & (SUPER | MOD4))
    return Shortcut(character(keysym).lower(), modifiers)
