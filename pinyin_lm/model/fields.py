"""Where each column of whole numbers lies in a model file, in either version of the format."""

from __future__ import annotations

import struct
from collections.abc import Mapping
from typing import NamedTuple

TABLE_HEADER = struct.Struct("<I4B")  # the number of rows, and the bits of each column
WIDEST_UNALIGNED = 25  # what four bytes hold, wherever in the first it starts
READ_BYTES = 4
COST_STEP = 1 / 64
BOUND_STEP = 1 / 16

COLUMNS = {
    "histories": ("key", "code", "start", "children"),
    "successors": ("key", "code"),
    "table": ("key", "code"),
    "rows": ("start",),
    "nodes": ("unit", "run", "children", "entries"),
    "items": ("word", "cost", "bound", "tones"),
    "points": ("point",),
    "bounds": ("start",),
}

# Version 1 had arrays of 32-bit numbers: (section, numbers in a row, which of them, shift, bits).
_VERSION_1 = {
    "histories.start": ("starts", 1, 0, 0, 32),
    "histories.children": ("children", 1, 0, 0, 32),
    "rows.start": ("starts", 1, 0, 0, 32),
    "nodes.unit": ("units", 1, 0, 11, 21),
    "nodes.run": ("units", 1, 0, 0, 11),
    "nodes.children": ("links", 2, 0, 0, 32),
    "nodes.entries": ("links", 2, 1, 0, 32),
    "items.word": ("entries", 2, 0, 0, 32),
    "items.cost": ("entries", 2, 1, 0, 16),
    "items.bound": ("entries", 2, 1, 16, 16),
    "items.tones": ("tones", 1, 0, 0, 32),
    "points.point": ("text", 1, 0, 0, 32),
    "bounds.start": ("starts", 1, 0, 0, 32),
}


class Place(NamedTuple):
    """Row n is in the four bytes at bit `offset + n * stride`, after `shift` more bits."""

    data: memoryview
    rows: int
    stride: int
    offset: int
    shift: int
    bits: int


def place_of(sections: Mapping[str, memoryview], table: str, column: str) -> Place:
    """Raises ValueError if the column is missing."""
    owner, _, kind = table.rpartition(".")
    if table not in sections:
        return _in_version_1(sections, f"{owner}." if owner else "", kind, column)
    data = sections[table]
    if len(data) < TABLE_HEADER.size:
        raise ValueError(f"the section {table} has a wrong size")
    rows, *widths = TABLE_HEADER.unpack_from(data)
    # With no bits at all, a few bytes could claim any number of rows.
    if not any(widths) or (max(widths) > WIDEST_UNALIGNED and any(bits % 8 for bits in widths)):
        raise ValueError(f"the section {table} has wrong widths")
    at = COLUMNS[kind].index(column)
    return Place(data, rows, sum(widths), 8 * TABLE_HEADER.size + sum(widths[:at]), 0, widths[at])


def _in_version_1(sections: Mapping[str, memoryview], owner: str, kind: str, column: str) -> Place:
    if column in ("key", "code"):
        codes = len(sections.get(f"{owner}{kind}.codebook", b"")) // 4
        shift = min(max(codes.bit_length() - 1, 0), 16)
        part = (shift, 32 - shift) if column == "key" else (0, shift)
        name, numbers, which, shift, bits = f"{kind}.keys", 1, 0, *part
    else:
        name, numbers, which, shift, bits = _VERSION_1[f"{kind}.{column}"]
    if owner + name not in sections:
        raise ValueError(f"it lacks the section {owner}{kind}")
    data = sections[owner + name]
    if len(data) % (4 * numbers):
        raise ValueError(f"the section {owner}{name} has a wrong size")
    return Place(data, len(data) // (4 * numbers), 32 * numbers, 32 * which, shift, bits)


def has_order(sections: Mapping[str, memoryview], prefix: str, order: int) -> bool:
    return f"{prefix}{order}.histories" in sections or f"{prefix}{order}.starts" in sections


def cost_steps(sections: Mapping[str, memoryview]) -> tuple[float, float]:
    """What one unit of a lexicon's `cost` is worth, and one of its `bound`."""
    return (COST_STEP, BOUND_STEP) if "spoken.items" in sections else (1 / 1024, 1 / 1024)
