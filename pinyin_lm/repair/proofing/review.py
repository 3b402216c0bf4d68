"""Finding the suspects of a text, and the evidence for each way to mend them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import Width
from pinyin_lm.repair.proofing._confusions import Confusions
from pinyin_lm.repair.proofing._passage import Passage
from pinyin_lm.repair.proofing._proposals import Proposer
from pinyin_lm.repair.searcher import Knowledge
from pinyin_lm.repair.terms import favouring

_WIDTH = Width(beam=3.5, reach=3.5, max_candidates=8, state_beam=3.0, max_states=6)


class Reviewer:
    def __init__(self, knowledge: Knowledge, confusions: Confusions) -> None:
        self.k, self.c = knowledge, confusions
        search = Search(knowledge.lexicon, Lattice(), None)
        _WIDTH.apply(search)
        search.name_trust = 1.5
        self.p = Passage(search, knowledge.alphabet)
        self.pr = Proposer(self.p, confusions)
