"""The table of characters that are mistaken for each other, by sound or by shape.

It ships as confusions.bin, which `training.confusions` builds. An entry is 32 bits: the character
that was meant in the top 16, then a byte for the cost by sound, and one for the cost by shape.
"""

from __future__ import annotations

import math
import os
from array import array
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
    new_starts = array("I", [0])
    new_entries = array("I")
    for number in range(POINTS):
        row = entries[starts[number] : starts[number + 1]].tolist()
        if own := learned.get(chr(FIRST_POINT + number)):
            costs = {entry >> 16: (entry >> 8 & NEVER, entry & NEVER) for entry in row}
            for meant, chance in own.items():
                sound, shape = costs.get(ord(meant), (NEVER, NEVER))
                cost = min(round(-STEPS * math.log10(chance)), NEVER)
                costs[ord(meant)] = min(sound, cost), min(shape, cost)
            row = sorted(point << 16 | a << 8 | b for point, (a, b) in costs.items())
        new_entries.extend(row)
        new_starts.append(len(new_entries))
    return new_starts, new_entries
