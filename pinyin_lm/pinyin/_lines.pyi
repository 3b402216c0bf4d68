from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.decoder._search import Search
from pinyin_lm.pinyin._keys import KeyReader
from pinyin_lm.pinyin._spellings import SpellingTable

class LineDecoder:
    def __init__(
        self, table: SpellingTable, lexicon: Lexicon, personal: PersonalLexicon | None = None
    ) -> None: ...
    @property
    def search(self) -> Search: ...
    @property
    def reader(self) -> KeyReader: ...
    def convert(self, lines: str) -> str: ...
    def nbest(
        self, line: str, limit: int
    ) -> list[tuple[float, list[tuple[str, int, int, int, int]]]]: ...
    def detours(
        self, line: str, behind: float
    ) -> tuple[
        float, list[tuple[str, int, int]], list[tuple[float, int, int, list[tuple[str, int, int]]]]
    ]: ...
