from collections.abc import Iterable

from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.pinyin.spellings import Spelling

class SpellingTable:
    def __init__(self, spellings: Iterable[Spelling], literal_cost: float = ...) -> None: ...

class KeyReader:
    uses_tones: bool
    chinese_punctuation: bool
    open_quotes: int
    open_ended: bool
    def __init__(self, table: SpellingTable, lexicon: Lexicon, lattice: Lattice) -> None: ...
