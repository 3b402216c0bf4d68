"""Rime's grammar file, which librime-octagram reads.

It has the name of its format in 32 bytes; a checksum of 0, the number of units and the offset 4, as
32-bit numbers; and then a double array. Here a key is a row of eight big-endian 16-bit codes,
padded with zeros. A character from U+4000 to U+9FFF has a code, which is the two bytes that Rime
makes of it.
"""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.training.rime._double_array import double_array

LONGEST_KEY = 8  # characters
_HEADER = struct.Struct("<32sIII")
_FORMAT = b"Rime::Grammar/1.0"
_VALUE_SCALE = 10_000
_FIRST_POINT, _END_POINT = 0x4000, 0xA000
_CODE = np.dtype(">u2")
_KEY = np.dtype(f"S{LONGEST_KEY * _CODE.itemsize}")


class Keys(NamedTuple):
    codes: Array
    lengths: Array  # 0 for a text that makes no key

    def take(self, rows: Array) -> Keys:
        return Keys(self.codes[rows], self.lengths[rows])

    @staticmethod
    def distinct(parts: Sequence[Keys]) -> tuple[Array, Array]:
        """The distinct keys as byte strings in order, and the number of each row's among them."""
        codes = np.concatenate(
            [np.zeros((0, LONGEST_KEY), _CODE), *(p.codes for p in parts)], dtype=_CODE
        )
        halves = codes.view(">u8").astype(np.uint64)  # numbers sort much faster than strings
        order = np.lexsort((halves[:, 1], halves[:, 0]))
        is_new = np.ones(len(order), bool)
        is_new[1:] = (np.diff(halves[order], axis=0) != 0).any(1)
        numbers = np.empty(len(order), np.int64)
        numbers[order] = np.cumsum(is_new) - 1
        return codes[order[is_new]].view(_KEY).ravel(), numbers


def keys_of_words(words: Sequence[str]) -> Keys:
    texts = np.array(words, f"U{LONGEST_KEY + 1}")
    points = texts.view(np.uint32).reshape(len(words), -1)
    has_code = (points >= _FIRST_POINT) & (points < _END_POINT)
    lengths = has_code.sum(1)
    is_usable = (lengths == (points > 0).sum(1)) & (lengths <= LONGEST_KEY)
    high, low = (points >> 8) + 0x40, points & 0xFF
    codes = np.where(low > 0, high << 8 | low, 0xE100 | high) * has_code
    return Keys(codes[:, :LONGEST_KEY].astype(_CODE), (lengths * is_usable).astype(np.uint8))


def joined_keys(first: Keys, second: Keys) -> Keys:
    lengths = first.lengths + second.lengths
    is_usable = (first.lengths > 0) & (second.lengths > 0) & (lengths <= LONGEST_KEY)
    codes = first.codes.copy()
    for length in range(1, LONGEST_KEY):
        rows = np.flatnonzero(is_usable & (first.lengths == length))
        codes[rows, length:] = second.codes[rows, : LONGEST_KEY - length]
    return Keys(codes, lengths * is_usable)


def grammar_file(keys: Array, values: Array, step: float) -> bytes:
    """`keys` are distinct and in order. `values` are in nats, and are rounded to the `step`."""
    scaled = (np.maximum(np.round(values / step), 0) * (step * _VALUE_SCALE)).astype(np.uint32)
    rows = np.ascontiguousarray(keys).view(np.uint8).reshape(len(keys), _KEY.itemsize)
    units = np.frombuffer(double_array(rows, scaled), np.uint32).astype("<u4")
    return _HEADER.pack(_FORMAT, 0, len(units), 4) + units.tobytes()
