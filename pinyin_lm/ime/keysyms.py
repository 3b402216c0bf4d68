"""The numbers by which IBus names keys, modifiers and kinds of field."""

from __future__ import annotations

BACKSPACE, TAB, ENTER, ESCAPE, DELETE = 0xFF08, 0xFF09, 0xFF0D, 0xFF1B, 0xFFFF
HOME, LEFT, UP, RIGHT, DOWN, PAGE_UP, PAGE_DOWN, END = range(0xFF50, 0xFF58)
SHIFT_LEFT, SHIFT_RIGHT = 0xFFE1, 0xFFE2

SHIFT, CAPS_LOCK, CONTROL, ALT, MOD4 = 1, 2, 4, 8, 64
SUPER, HYPER, META, RELEASE = 1 << 26, 1 << 27, 1 << 28, 1 << 30
SHORTCUT = CONTROL | ALT | MOD4 | SUPER | HYPER | META

DIGITS, NUMBER, PHONE, URL, EMAIL = range(2, 7)  # purposes
PASSWORD, PIN = 8, 9
PRIVATE, HIDDEN_TEXT = 1 << 11, 1 << 12  # hints

_KEYPAD = {0xFF8D: ENTER, 0xFF9F: DELETE} | {0xFF95 + n: HOME + n for n in range(8)}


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
