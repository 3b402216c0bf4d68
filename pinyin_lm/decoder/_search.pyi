from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import PersonalLexicon

class Search:
    beam: float
    max_states: int
    reach: float
    lm_scale: float
    keeps_rivals: bool
    def __init__(
        self, lexicon: Lexicon, lattice: Lattice, personal: PersonalLexicon | None = None
    ) -> None: ...
    @property
    def states_kept(self) -> int: ...
    @property
    def personal(self) -> PersonalLexicon | None: ...
    def decode(self) -> None: ...
