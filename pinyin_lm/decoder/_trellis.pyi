from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._personal import PersonalLexicon

class Trellis:
    beam: float
    reach: float
    look_ahead: float
    max_candidates: int
    state_beam: float
    max_states: int
    spelt_cost: float
    spelt_slip_cost: float
    initial_discount: float
    dearest_pair: float
    lm_scale: float
    name_trust: float
    keeps_rivals: bool
    open_end: float
    def __init__(
        self, lexicon: Lexicon, lattice: Lattice, personal: PersonalLexicon | None = None
    ) -> None: ...
    @property
    def personal(self) -> PersonalLexicon | None: ...
    @property
    def work(self) -> dict[str, int]: ...
    def set_mixing(self, mixing: object) -> None: ...
    def use_character_model(self, wanted: bool) -> None: ...
