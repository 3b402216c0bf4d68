from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.pinyin._latin import LatinWords
from pinyin_lm.pinyin._spellings import SpellingTable

class KeyReader:
    uses_tones: bool
    chinese_punctuation: bool
    open_quotes: int
    open_ended: bool
    latin_words: LatinWords | None
    def __init__(self, table: SpellingTable, lexicon: Lexicon, lattice: Lattice) -> None: ...
