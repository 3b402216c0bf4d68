from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.pinyin._spellings import SpellingTable

class KeyReader:
    uses_tones: bool
    chinese_punctuation: bool
    open_quotes: int
    open_ended: bool
    def __init__(self, table: SpellingTable, lexicon: Lexicon, lattice: Lattice) -> None: ...
