"""Sogou's .scel word lists, and QQ Pinyin's .qcel, which has the same layout.

A header of fixed size is followed by a table of syllables, and then by groups of homophones whose
readings are indexes into that table. A section of phrases may follow. Numbers are little-endian,
and text is UTF-16 after its size in bytes.
"""

from __future__ import annotations

import string
import struct
from collections.abc import Iterator

from pinyin_lm.errors import InputError
from pinyin_lm.pinyin.word_lists.rows import Listing, Row

ENDINGS = (".scel", ".qcel")
MAGICS = (b"\x40\x15\0\0DCS\x01", b"\x40\x15\0\0ECS\x01", b"\x40\x15\0\0\xd2\x6dS\x01")

_PHRASE_COUNT_OFFSET = 0x5C  # followed by the offset of the first phrase
_GROUP_COUNT_OFFSET = 0x120
_SYLLABLES_OFFSET = 0x1540
_PHRASE_HEADER_BYTES = 17
_CODE_KIND_OFFSET = 2  # in a phrase's header; 1 for syllable indexes, else the code is text

# A file with no table of its own means these 413 syllables, in alphabetical order.
_FINALS_BY_INITIAL = {
    "": "a ai an ang ao e ei en eng er o ou",
    "b": "a ai an ang ao ei en eng i ian iao ie in ing o u",
    "c": "a ai an ang ao e en eng i ong ou u uan ui un uo",
    "ch": "a ai an ang ao e en eng i ong ou u ua uai uan uang ui un uo",
    "d": "a ai an ang ao e ei en eng i ia ian iao ie ing iu ong ou u uan ui un uo",
    "f": "a an ang ei en eng iao o ou u",
    "g": "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo",
    "h": "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo",
    "j": "i ia ian iang iao ie in ing iong iu u uan ue un",
    "k": "a ai an ang ao e ei en eng ong ou u ua uai uan uang ui un uo",
    "l": "a ai an ang ao e ei eng i ia ian iang iao ie in ing iu o ong ou u uan ue un uo v",
    "m": "a ai an ang ao e ei en eng i ian iao ie in ing iu o ou u",
    "n": "a ai an ang ao e ei en eng i ian iang iao ie in ing iu ong ou u uan ue un uo v",
    "p": "a ai an ang ao ei en eng i ian iao ie in ing o ou u",
    "q": "i ia ian iang iao ie in ing iong iu u uan ue un",
    "r": "an ang ao e en eng i ong ou u ua uan ui un uo",
    "s": "a ai an ang ao e en eng i ong ou u uan ui un uo",
    "sh": "a ai an ang ao e ei en eng i ou u ua uai uan uang ui un uo",
    "t": "a ai an ang ao e ei eng i ian iao ie ing ong ou u uan ui un uo",
    "w": "a ai an ang ei en eng o u",
    "x": "i ia ian iang iao ie in ing iong iu u uan ue un",
    "y": "a an ang ao e i in ing o ong ou u uan ue un",
    "z": "a ai an ang ao e ei en eng i ong ou u uan ui un uo",
    "zh": "a ai an ang ao e ei en eng i ong ou u ua uai uan uang ui un uo",
}
_STANDARD_SYLLABLES = sorted(
    initial + final for initial, finals in _FINALS_BY_INITIAL.items() for final in finals.split()
)


class _Cursor:
    """Reads a file's fields in order, and checks each against the file's size."""

    def __init__(self, data: bytes, name: str) -> None:
        self._data = data
        self._name = name
        self.offset = 0

    @property
    def is_at_end(self) -> bool:
        return self.offset >= len(self._data)

    def take(self, size: int) -> bytes:
        if self.offset + size > len(self._data):
            raise self._damaged("it ends too soon")
        self.offset += size
        return self._data[self.offset - size : self.offset]

    def number(self, size: int = 2) -> int:
        return int.from_bytes(self.take(size), "little")

    def indexes(self) -> list[int]:
        return [index for (index,) in struct.iter_unpack("<H", self._two_byte_units())]

    def text(self) -> str:
        try:
            return self._two_byte_units().decode("utf-16-le")
        except UnicodeDecodeError:
            raise self._damaged(f"the text before byte {self.offset:,} cannot be read") from None

    def _two_byte_units(self) -> bytes:
        size = self.number()
        if size % 2:
            raise self._damaged(f"a size at byte {self.offset - 2:,} is wrong")
        return self.take(size)

    def _damaged(self, cause: str) -> InputError:
        return InputError(
            f"{self._name}: this Sogou or QQ word list is damaged: {cause}; download it again"
        )


def parse(data: bytes, name: str) -> Listing:
    if not data.startswith(MAGICS):
        raise InputError(
            f"{name}: this is no Sogou or QQ word list; for a list in text, name its --format"
        )
    rows = [
        Row(number, text, code, is_shortcut=is_shortcut)
        for number, (text, code, is_shortcut) in enumerate(_records(_Cursor(data, name)), 1)
    ]
    return Listing("Sogou or QQ cell dictionary", rows)


def _records(cursor: _Cursor) -> Iterator[tuple[str, str, bool]]:
    """Each text, its code, and whether the code is keys rather than a reading."""
    cursor.offset = _PHRASE_COUNT_OFFSET
    phrase_count = cursor.number(4)
    phrases_offset = cursor.number(4)
    cursor.offset = _GROUP_COUNT_OFFSET
    group_count = cursor.number(4)
    cursor.offset = _SYLLABLES_OFFSET
    syllables = _read_syllables(cursor)

    def read_reading() -> str:
        return " ".join(syllables.get(index, "?") for index in cursor.indexes())

    # Words that Sogou has withdrawn may follow, so only a file with no counts is read to its end.
    has_counts = group_count > 0 or phrase_count > 0
    groups_read = 0
    while groups_read < group_count if has_counts else not cursor.is_at_end:
        homophone_count = cursor.number()
        reading = read_reading()
        for _ in range(homophone_count):
            yield cursor.text(), reading, False
            cursor.take(cursor.number())  # a rank, which says nothing of how often it is used
        groups_read += 1

    cursor.offset = phrases_offset or cursor.offset
    for _ in range(phrase_count):
        has_reading = cursor.take(_PHRASE_HEADER_BYTES)[_CODE_KIND_OFFSET] == 1
        code = read_reading() if has_reading else cursor.text()
        yield cursor.text(), code, not has_reading


def _read_syllables(cursor: _Cursor) -> dict[int, str]:
    """The table by index. Indexes past its end stand for the letters, and then the digits."""
    syllables = {}
    for _ in range(cursor.number(4)):
        index = cursor.number()
        syllables[index] = cursor.text()
    syllables = syllables or dict(enumerate(_STANDARD_SYLLABLES))
    lists_letters = len(syllables) >= len(_STANDARD_SYLLABLES) + len(string.ascii_lowercase)
    beyond = string.digits if lists_letters else string.ascii_lowercase + string.digits
    return dict(enumerate(beyond, len(syllables))) | syllables
