from collections.abc import Iterable
from enum import IntEnum

from pinyin_lm.decoder._search import Search

_Piece = tuple[str, int, int, int, int]

class Spelling(IntEnum):
    EXACT = 1
    FUZZY = 2
    SHORTENED = 4
    MISTYPED = 8

class WordSource(IntEnum):
    TEXT = 0
    MODEL = 1
    NAME = 2
    PERSONAL = 3

class Openings:
    def __init__(
        self,
        search: Search,
        column: int,
        readings: int,
        opens_sentence: float = 1,
        unknown: bool = False,
        length: int = 0,
        floor: float = ...,
    ) -> None: ...
    def __iter__(self) -> Openings: ...
    def __next__(self) -> tuple[float, _Piece]: ...

def spellings_of(search: Search, pieces: Iterable[_Piece]) -> int: ...
def source_of(search: Search, word: int) -> WordSource: ...
def is_spelt(search: Search, column: int) -> bool: ...
def placeholder_score(search: Search, placeholder: int) -> float: ...
def exact_word(search: Search) -> str | None: ...
def syllables_of(search: Search, number: int) -> list[tuple[int, int, int, float]]: ...
