from collections.abc import Iterable, Mapping

from pinyin_lm.pinyin.settings import SlipCosts
from pinyin_lm.pinyin.syllables import Spelling

class SpellingTable:
    def __init__(
        self,
        spellings: Iterable[Spelling],
        literal_cost: float,
        initial_discount: float,
        slips: SlipCosts | None,
        neighbours: Mapping[str, str],
        rows: Iterable[str],
    ) -> None: ...
