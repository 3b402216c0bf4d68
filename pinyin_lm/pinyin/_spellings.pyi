from collections.abc import Iterable

from pinyin_lm.pinyin.syllables import Spelling

class SpellingTable:
    def __init__(self, spellings: Iterable[Spelling], literal_cost: float) -> None: ...
