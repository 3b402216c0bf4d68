from enum import IntEnum

class Kind(IntEnum):
    SYLLABLE = 0
    CHARACTER = 1
    PLACEHOLDER = 2
    BREAK = 3
    SKIP = 4
    EMPTY = 5

class Lattice:
    @property
    def last_column(self) -> int: ...
    def __len__(self) -> int: ...
    def add(
        self, start: int, end: int, kind: Kind, unit: int = 0, cost: float = 0, text: str = ""
    ) -> None: ...
    def add_syllables(
        self, start: int, first: int, last: int, cost: float, glyph: int, tone: int
    ) -> None: ...
    def clear(self) -> None: ...
