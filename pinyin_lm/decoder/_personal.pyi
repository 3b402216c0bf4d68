from collections.abc import Iterable
from enum import IntEnum
from typing import Any

from pinyin_lm.decoder._lexicon import Lexicon

_Uses = tuple[float, float, int]

class Field(IntEnum):
    LISTED = 0
    STOCK = 1
    OPENING = 2

class PersonalLexicon:
    def __init__(self, lexicon: Lexicon, mixture: Any = None, spoken: bool = False) -> None: ...
    def set_time(self, now: int) -> None: ...
    def put(self, text: str, units: list[int], probability: float) -> None: ...
    def put_all(
        self, rows: Iterable[tuple[str, str, float]], numbers: dict[str, int], field: Field
    ) -> None: ...
    def remove(self, text: str, units: list[int]) -> None: ...
    def put_uses(
        self, before: str, text: str, units: list[int], old: _Uses | None, new: _Uses
    ) -> None: ...
