from pinyin_lm.decoder._lexicon import Lexicon

class Prefixes:
    def __init__(self, lexicon: Lexicon) -> None: ...
