"""A model made ready for searching over characters, together with a user's terms."""

from __future__ import annotations

from functools import cached_property

from pinyin_lm.correction.glyphs import alphabet_of
from pinyin_lm.correction.readings import Readings
from pinyin_lm.correction.terms import Terms, Words, favouring
from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model


class SearchResources:
    """What is slow to build and never changes. The searches of all threads share one."""

    def __init__(self, model: Model | Path | None, words: Words | None = None) -> None:
        self.model, self.lexicon = open_for_search(model)
        self.has_character_model = "network.biases" in self.model.file.sections
        self.lexicon.filter_pairs()
        self.terms = Terms(words)
        self.readings = Readings(self.lexicon)
        self.alphabet = alphabet_of(self.lexicon, self.terms.probabilities())

    def new_search(self, lattice: Lattice) -> Search:
        """A search of that lattice which favours the user's terms."""
        personal = favouring(self.lexicon, self.terms.probabilities()) if self.terms else None
        return Search(self.lexicon, lattice, personal)

    @cached_property
    def latin_words(self) -> set[str]:
        """The model's, in lower case."""
        return {word.lower() for word in self.model.file.latin_words}
