"""The table of characters that are mistaken for each other, by sound or by shape.

It ships as confusions.bin, which `training.confusions` builds. An entry is 32 bits: the character
that was meant in the top 16, then a byte for the cost by sound, and one for the cost by shape.
"""

from __future__ import annotations

import math
import os
from array import array
from bisect import bisect_left
from collections.abc import Mapping
from functools import cache

from pinyin_lm.correction._confusions import FIRST_POINT, NEVER, POINTS, STEPS, Confusions
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.errors import InputError
from pinyin_lm.files.container import Container, Kind

TABLE = Kind(b"PINYINCF", 1, "table of confusions")
TABLE_PATH = os.path.join(os.path.dirname(__file__), "confusions.bin")
TYPING = "typing"  # the one cause whose errors may change a text's length
# The shares of sound and of shape.
CAUSES = {
    "both": (CORRECTION.sound_share, CORRECTION.shape_share),
    "sound": (1, 0),
    "shape": (0, 1),
    TYPING: (CORRECTION.sound_share, CORRECTION.shape_share),
}

# What `tune` learns: for each written character, P(written | meant, mistaken) by what was meant.
LearnedConfusions = Mapping[str, Mapping[str, float]]


def in_table(character: str) -> bool:
    """Whether the table has a row for it, as it has for all of the basic Chinese block."""
    return len(character) == 1 and 0 <= ord(character) - FIRST_POINT < POINTS


def confusions_for(cause: str, learned: LearnedConfusions) -> Confusions:
    """The shipped table, with a user's learned confusions, weighted for one of `CAUSES`."""
    if cause not in CAUSES:
        raise InputError(f"the cause must be one of {', '.join(CAUSES)}, not {cause!r}")
    file = _shipped()
    try:
        starts, entries = (file.sections[name].cast("I") for name in ("starts", "entries"))
        shipped = Confusions(starts, entries, *CAUSES[cause])
    except (KeyError, TypeError, ValueError) as error:
        raise file.damaged(error) from None
    return Confusions(*_merged(starts, entries, learned), *CAUSES[cause]) if learned else shipped


@cache
def _shipped() -> Container:
    return Container(TABLE_PATH, TABLE)


def _merged(
    starts: memoryview, entries: memoryview, learned: LearnedConfusions
) -> tuple[array[int], array[int]]:
    """What was learned counts under either cause."""
    new_starts = array("I")
    new_entries = array("I")
    done = 0  # rows
    for number in [*sorted(ord(each) - FIRST_POINT for each in filter(in_table, learned)), POINTS]:
        growth = len(new_entries) - starts[done]
        new_starts.extend([start + growth for start in starts[done : number + 1]])
        new_entries.frombytes(entries[starts[done] : starts[number]].cast("B"))
        if number < POINTS:
            row = entries[starts[number] : starts[number + 1]].tolist()
            new_entries.extend(_merged_row(row, learned[chr(FIRST_POINT + number)]))
        done = number + 1
    return new_starts, new_entries


def _merged_row(row: list[int], learned: Mapping[str, float]) -> list[int]:
    for meant, chance in learned.items():
        cost = min(round(-STEPS * math.log10(chance)), NEVER)
        sound = shape = cost
        place = bisect_left(row, ord(meant) << 16)
        if place < len(row) and row[place] >> 16 == ord(meant):
            listed = row.pop(place)
            sound, shape = min(listed >> 8 & NEVER, cost), min(listed & NEVER, cost)
        row.insert(place, ord(meant) << 16 | sound << 8 | shape)
    return row
