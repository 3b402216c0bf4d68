from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon

class Search:
    beam: float
    max_states: int
    reach: float
    lm_scale: float
    keeps_rivals: bool
    def __init__(self, lexicon: Lexicon, lattice: Lattice) -> None: ...
    @property
    def states_kept(self) -> int: ...
    def decode(self) -> None: ...
