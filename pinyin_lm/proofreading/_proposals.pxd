# The proposer's reading of a passage, which `typos/_slips` builds on.

cimport cython
from libc.stdint cimport int16_t, uint8_t, uint32_t

from pinyin_lm.decoder._lexicon cimport Lexicon, Trie
from pinyin_lm.model._network cimport MAX_WIDTH, Context, Network
from pinyin_lm.correction._confusions cimport Confusions
from pinyin_lm.proofreading._passage cimport Cell, Passage, Proposal

cdef enum:
    EDGE_BITS = 23


# A character or a mark of the passage, with its score by the character model. Gaps and quotation
# marks are left out.
cdef struct Seen:
    Cell* cell
    Context context
    uint32_t symbol
    float score


@cython.final
cdef class Proposer:
    cdef Passage passage
    cdef Confusions confusions
    cdef Lexicon lexicon
    cdef const Network* network
    cdef const Trie* trie
    cdef public float penalty
    cdef Seen* seen
    cdef size_t size, capacity
    # A Bloom filter of the trie's edges, since most that are sought are not there.
    cdef uint8_t edges[1 << EDGE_BITS - 3]
    cdef int16_t no_memory[MAX_WIDTH]

    cdef void read(self, size_t begin, size_t end) noexcept nogil
    cdef float score(self, const Context* context, uint32_t symbol) noexcept nogil
    cdef void by_network(self, size_t at) noexcept nogil
    cdef uint32_t child(self, uint32_t node, uint32_t point) noexcept nogil
    cdef uint32_t bit_of(self, uint32_t node, uint32_t point) noexcept nogil
    cdef void by_words(self, size_t start) noexcept nogil
    cdef Proposal proposal_of(self, uint32_t entry) noexcept nogil
    cdef uint32_t entries_at(self, size_t at, const uint32_t** entries) noexcept nogil
    cdef uint32_t likely_at(self, size_t at, Proposal* likely, float most) noexcept nogil
    cdef void finish_word(
        self, uint32_t node, size_t first, size_t end, Proposal* changes, int count, float room, bint is_long
    ) noexcept nogil
