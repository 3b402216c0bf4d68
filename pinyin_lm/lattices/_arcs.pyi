from array import array
from collections.abc import Callable, Container

from pinyin_lm.correction._alphabet import Alphabet
from pinyin_lm.decoder._lattice import Lattice

EMPTY_COST: float

class ArcMaker:
    lm_scale: float
    cutoff: float
    variant_margin: float
    traditional: bool
    def __init__(
        self, lattice: Lattice, alphabet: Alphabet, is_misread: Callable[[str, str, str, str], bool]
    ) -> None: ...
    @property
    def sources(self) -> list[int]: ...
    @property
    def shadows(self) -> set[int]: ...
    def texts_of(self, labels: list[tuple[int, int]]) -> list[str]: ...
    def fill(
        self,
        texts: list[str],
        costs: array[float],
        starts: array[int],
        scale: float,
        syllables: list[int] | None,
        fixed: Container[int],
    ) -> None: ...

def script_leaning(
    alphabet: Alphabet, texts: list[str], costs: array[float], starts: array[int]
) -> int: ...
