"""Schemes: which keys spell a syllable, in double pinyin, in Zhuyin and on nine keys."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import NamedTuple

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.files.reading import Path, read_lines
from pinyin_lm.pinyin.syllables import BOPOMOFO, split_initial

_FOLDER = os.path.join(os.path.dirname(__file__), "schemes")
NINE_KEYS = "t9"
SCHEMES = ("pinyin", "xiaohe", "ziranma", "microsoft", "sogou", "zhuyin", "zhuyin-keys", NINE_KEYS)
_KEYS = set("abcdefghijklmnopqrstuvwxyz;")

_ZHUYIN_INITIALS = dict(zip("b p m f d t n l g k h j q x zh ch sh r z c s".split(), BOPOMOFO))  # noqa: SIM905
_ZHUYIN_RHYMES = dict(zip("a o e ie ai ei ao ou an en ang eng er".split(), BOPOMOFO[21:]))  # noqa: SIM905
_ZHUYIN_MEDIALS = dict(zip("iuv", BOPOMOFO[34:]))
# The standard layout runs down the keyboard's columns, in the order of the alphabet.
_STANDARD_LAYOUT = str.maketrans("1qaz2wsxedcrfv5tgbyhn8ik,9ol.0p;/-ujm6347", BOPOMOFO + "ˊˇˋ˙")

_KEYPAD = dict(zip("23456789", ("abc", "def", "ghi", "jkl", "mno", "pqrs", "tuv", "wxyz")))
_DIGIT_OF_LETTER = {ord(letter): digit for digit, letters in _KEYPAD.items() for letter in letters}
# The reader takes digits for numbers and tones, so the keypad borrows the symbols of Zhuyin.
_KEYPAD_LAYOUT = str.maketrans("".join(_KEYPAD) + "1", BOPOMOFO[: len(_KEYPAD)] + "'")


def on_nine_keys(letters: str) -> str:
    """The digits of a phone's keys that have these letters."""
    return letters.translate(_DIGIT_OF_LETTER)


class Scheme(NamedTuple):
    """`spell` gives the keys for a syllable written in pinyin. `layout` renames keys beforehand."""

    spell: Callable[[str], list[str]]
    layout: dict[int, int] | None = None


def scheme_named(name: Path) -> Scheme:
    """A built-in scheme, or the double pinyin table in a file."""
    if name == "pinyin":
        return Scheme(lambda syllable: [syllable])
    if name in ("zhuyin", "zhuyin-keys"):
        return Scheme(_zhuyin, _STANDARD_LAYOUT if name == "zhuyin-keys" else None)
    if name == NINE_KEYS:
        return Scheme(lambda each: [on_nine_keys(each).translate(_KEYPAD_LAYOUT)], _KEYPAD_LAYOUT)
    if name in SCHEMES:
        return _double_pinyin(os.path.join(_FOLDER, f"{name}.txt"))
    if not os.path.isfile(name):
        raise InputError(
            f"unknown scheme {os.fspath(name)!r}; choose from "
            f"{', '.join(SCHEMES)}, or name a table's file"
        )
    return _double_pinyin(name)


def _double_pinyin(path: Path) -> Scheme:
    table: dict[str, dict[str, list[str]]] = {"initial": {}, "final": {}, "syllable": {}}
    for number, line in enumerate(read_lines(path), 1):
        fields = line.partition("#")[0].lower().replace("ü", "v").split()
        if not fields:
            continue
        if (
            len(fields) < 3
            or fields[0] not in table
            or not all(set(keys) <= _KEYS and len(keys) <= 6 for keys in fields[1:])
        ):
            form = "initial, final or syllable, then a sound, then its keys (letters or ;)"
            raise at(os.fspath(path), number, f"expected {form}, but found {excerpt(line)}")
        table[fields[0]].setdefault(fields[1], []).extend(fields[2:])
    if not table["final"]:
        raise InputError(f"{os.fspath(path)}: the table has no finals, such as: final ang h")

    def keys_of(kind: str, sound: str) -> list[str]:
        return table[kind].get(sound, [sound] * (len(sound) == 1))

    def spell(syllable: str) -> list[str]:
        initial, final = split_initial(syllable)
        if syllable in table["syllable"]:
            return table["syllable"][syllable]
        return [a + b for a in keys_of("initial", initial) for b in keys_of("final", final)]

    return Scheme(spell)


def _zhuyin(syllable: str) -> list[str]:
    initial, final = split_initial(syllable)
    if initial in ("j", "q", "x", "y") and final[:1] == "u":
        final = "v" + final[1:]
    if initial in ("y", "w"):
        medial = "i" if initial == "y" else "u"
        initial = ""
        final = final if final[:1] in (medial, "v") else medial + final
    # Pinyin shortens some finals. These are their full forms: medial, then rhyme.
    full = {"iu": "iou", "ui": "uei", "un": "uen", "vn": "ven", "in": "ien", "ing": "ieng"}
    final = (full | {"ong": "ueng", "iong": "veng", "ie": "iie", "ve": "vie", "ue": "vie"}).get(
        final, final
    )
    if final == "i" and initial in ("zh", "ch", "sh", "r", "z", "c", "s"):
        return [_ZHUYIN_INITIALS[initial]]
    medial = _ZHUYIN_MEDIALS.get(final[:1], "")
    rhyme = final[bool(medial) :]
    if not final or (rhyme and rhyme not in _ZHUYIN_RHYMES):
        return []
    return [_ZHUYIN_INITIALS.get(initial, "") + medial + _ZHUYIN_RHYMES.get(rhyme, "")]
