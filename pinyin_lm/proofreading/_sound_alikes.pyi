from array import array
from collections.abc import Callable
from enum import IntEnum

class Distance(IntEnum):
    SAME_CHARACTER = 0
    SAME_SYLLABLE = 1
    CLOSE = 2
    NEAR = 3
    UNRELATED = 4

class SoundIndex:
    def __init__(
        self, syllables_of: Callable[[str], list[int]], distances: bytearray, classes: array[int]
    ) -> None: ...
    def add(self, word: str) -> None: ...
    def matches(self, text: str, begin: int, end: int) -> list[tuple[int, str]]: ...
    def distance(self, one: str, other: str) -> int: ...
