"""Columns of whole numbers as one section, in which `model.fields` finds them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import CHUNK, Array, Sliceable
from pinyin_lm.files.container import Section
from pinyin_lm.model.fields import READ_BYTES, TABLE_HEADER, WIDEST_UNALIGNED
from pinyin_lm.training.packing._bits import pack_rows


class Column(NamedTuple):
    """If it is shorter than its table, zeros fill it up."""

    values: Sliceable
    largest: int
    encode: Callable[[Array], Array] = np.asarray

    @classmethod
    def of(cls, values: Array) -> Column:
        return cls(values, int(values.max(initial=0)))


NO_COLUMN = Column(np.zeros(0), 0)


def widths_for(largest: Sequence[int]) -> list[int]:
    """The bits of each column, given its largest value."""
    widths = [value.bit_length() for value in largest]
    widths[0] += not any(widths)
    if max(widths) > WIDEST_UNALIGNED:
        widths = [bits + -bits % 8 for bits in widths]
    return widths


def table_section(*columns: Column) -> Section:
    """In the order of `fields.COLUMNS`. They are packed as they are written."""
    rows = max(len(column.values) for column in columns)
    widths = bytes(widths_for([column.largest for column in columns]))

    def pieces() -> Iterator[bytes | memoryview]:
        yield TABLE_HEADER.pack(rows, *widths.ljust(4, b"\0"))
        for start in range(0, rows, CHUNK):
            block = np.zeros((len(columns), min(CHUNK, rows - start)), np.uint32)
            for cells, column in zip(block, columns):
                values = column.encode(column.values[start : start + CHUNK])
                cells[: len(values)] = values
            yield memoryview(pack_rows(block, widths))
        yield bytes(READ_BYTES)

    return Section(TABLE_HEADER.size + (rows * sum(widths) + 7) // 8 + READ_BYTES, pieces())
