from collections.abc import Mapping

from pinyin_lm.model._ngrams import Ngrams

class Lexicon:
    def __init__(self, sections: Mapping[str, memoryview], ngrams: Ngrams) -> None: ...
    @property
    def ngrams(self) -> Ngrams: ...
    @property
    def syllables(self) -> list[str]: ...
