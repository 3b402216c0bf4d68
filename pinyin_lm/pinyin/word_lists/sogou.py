"""Sogou's .scel word lists."""

from __future__ import annotations

import os
import struct
from collections.abc import Iterator
from contextlib import suppress

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.reading import Path, display_name

_MAGICS = (b"\x40\x15\0\0DCS\x01", b"\x40\x15\0\0ECS\x01")
_GROUP_COUNT_AT, _SYLLABLES_AT = 0x120, 0x1540
_LARGEST = 200_000_000  # bytes


def is_scel(path: Path) -> bool:
    """By its name or its first bytes."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(8) in _MAGICS or os.fspath(path).lower().endswith(".scel")
    return False


class _Cursor:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name, self.at = data, name, 0

    def take(self, size: int) -> bytes:
        if self.at + size > len(self._data):
            raise self.damaged("it ends too soon")
        self.at += size
        return self._data[self.at - size : self.at]

    def number(self, size: int = 2) -> int:
        return int.from_bytes(self.take(size), "little")

    def units(self) -> bytes:
        """Two-byte units, after their size in bytes."""
        size = self.number()
        if size % 2 or not size:
            raise self.damaged(f"a size at byte {self.at - 2:,} is wrong")
        return self.take(size)

    def text(self) -> str:
        try:
            return self.units().decode("utf-16-le")
        except UnicodeDecodeError:
            raise self.damaged(f"the text before byte {self.at:,} cannot be read") from None

    def damaged(self, cause: str) -> InputError:
        return InputError(
            f"{self._name}: this Sogou word list is damaged: {cause}; download it again"
        )


def scel_words(path: Path) -> Iterator[tuple[str, str]]:
    """Each word and its reading. A Latin letter in a word has a question mark there."""
    name = display_name(path)
    try:
        with open(path, "rb") as file:
            data = file.read(_LARGEST)
    except OSError as error:
        raise from_os(name, "read", error) from None
    if not data.startswith(_MAGICS):
        raise InputError(f"{name}: this is no Sogou word list; for a list in text, name its format")
    cursor = _Cursor(data, name)
    cursor.at = _GROUP_COUNT_AT
    groups = cursor.number(4)
    cursor.at = _SYLLABLES_AT
    syllables = {cursor.number(): cursor.text() for _ in range(cursor.number(4))}
    # A list may go on with words that Sogou has withdrawn, so a count of groups is heeded.
    done = 0
    while done < groups if groups else cursor.at < len(data):
        homophones = cursor.number()
        numbers = (number for (number,) in struct.iter_unpack("<H", cursor.units()))
        reading = " ".join(syllables.get(number, "?") for number in numbers)
        for _ in range(homophones):
            yield cursor.text(), reading
            cursor.take(cursor.number())  # a rank, which says nothing of how often it is used
        done += 1
