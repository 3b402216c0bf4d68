from array import array
from collections.abc import Callable
from enum import IntEnum

from pinyin_lm.decoder._lattice import Lattice

ANY_CHARACTER: str

class Role(IntEnum):
    UNSEEN = 0
    KNOWN = 1
    MISSING = 2
    DIGIT = 3
    LETTER = 4
    STOP = 5
    IGNORED = 6

def flatten(
    positions: object, scores: str | None
) -> tuple[list[str], array[float], array[int], str]: ...
def firsts(costs: array[float], starts: array[int]) -> list[int]: ...

class ArcMaker:
    def __init__(self, lattice: Lattice, role_of: Callable[[str], Role]) -> None: ...
    @property
    def sources(self) -> list[int]: ...
    def fill(
        self,
        texts: list[str],
        costs: array[float],
        starts: array[int],
        scale: float,
        lm_scale: float,
        empty_cost: float,
        syllables: list[int] | None,
        cutoff: float,
    ) -> None: ...
