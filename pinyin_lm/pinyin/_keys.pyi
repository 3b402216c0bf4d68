from collections.abc import Iterable

from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.pinyin.syllables import Spelling

class SpellingTable:
    def __init__(self, spellings: Iterable[Spelling]) -> None: ...

class KeyReader:
    def __init__(self, table: SpellingTable, lexicon: Lexicon, lattice: Lattice) -> None: ...
