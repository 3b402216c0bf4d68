"""The working memory of a search: its columns, matches, candidates and hypotheses.

It is reused from one input to the next, so that decoding allocates nothing for each word.
"""

from libc.math cimport INFINITY
from libc.stdint cimport UINT32_MAX
from libc.stdlib cimport free

from pinyin_lm.decoder._lattice cimport Lattice
from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.decoder._personal cimport PersonalLexicon


cdef class Trellis:
    """It starts with every limit off."""

    def __cinit__(self, Lexicon lexicon not None, Lattice lattice not None, PersonalLexicon personal=None):
        if personal is not None and personal.lexicon is not lexicon:
            raise ValueError("the personal lexicon belongs to another model")
        self.lexicon, self.lattice, self.personal = lexicon, lattice, personal
        self.model, self.start = &lexicon.ngrams.model, &lexicon.ngrams.start
        self.beam = self.state_beam = self.reach = self.look_ahead = self.spelt_cost = INFINITY
        self.spelt_slip_cost = self.dearest_pair = INFINITY
        self.max_states = self.max_candidates = UINT32_MAX
        self.lm_scale = 1
        self.use_character_model(True)

    def use_character_model(self, bint wanted):
        """If the model has one. This takes effect with the next search."""
        cdef float weight = self.lexicon.network.weight
        self.character_weight = weight if wanted and self.lexicon.network.size and 0 < weight <= 1 else 0

    def set_mixing(self, mixing):
        """Takes a `settings.Mixing`. It is left out if it would take a weight out of its range."""
        extras = [mixing.beside_unigram, mixing.beside_bigram, mixing.beside_trigram]
        if all([0 < self.lexicon.network.weight + extra <= 1 for extra in extras]):
            self.mixing = mixing._asdict() | {"extra_weights": extras}

    def __dealloc__(self):
        free(self.columns)
        free(self.matches)
        free(self.hypotheses)
        free(self.rivals)
        free(self.candidates)
        free(self.slots)
        free(self.memories)
