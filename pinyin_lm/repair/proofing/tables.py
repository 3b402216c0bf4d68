"""The file of characters that are mistaken for each other."""

from __future__ import annotations

import math
import os
from array import array
from collections.abc import Mapping
from functools import cache

from pinyin_lm.errors import InputError
from pinyin_lm.files.container import Container, Kind
from pinyin_lm.repair.proofing._confusions import FIRST_POINT, NEVER, POINTS, STEPS, Confusions

TABLE = Kind(b"PINYINCF", 1, "table of confusions")
TABLE_PATH = os.path.join(os.path.dirname(__file__), "confusions.bin")
# The shares of sound and of shape.
CAUSES = {"both": (0.8, 0.2), "sound": (1.0, 0.0), "shape": (0.0, 1.0)}

Learned = Mapping[str, Mapping[str, float]]  # written, meant, P(written | meant, mistaken)


def in_table(character: str) -> bool:
    return len(character) == 1 and 0 <= ord(character) - FIRST_POINT < POINTS


def confusions_for(cause: str, learned: Learned) -> Confusions:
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
    starts: memoryview, entries: memoryview, learned: Learned
) -> tuple[array[int], array[int]]:
    """What was learned counts under either cause."""
    new_starts, new_entries = array("I", [0]), array("I")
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
