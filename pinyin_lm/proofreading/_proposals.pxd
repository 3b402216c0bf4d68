# The proposer's reading of a passage, which `typos/_slips` builds on.

cimport cython
from libc.stdint cimport int16_t, uint16_t, uint32_t, uint64_t

from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.model._network cimport MAX_WIDTH, Context, Network
from pinyin_lm.correction._confusions cimport POINTS, Confusions
from pinyin_lm.proofreading._passage cimport Cell, Passage, Proposal
from pinyin_lm.proofreading._prefixes cimport Prefixes


# A character or a mark of the passage, with its score by the character model. Gaps and quotation
# marks are left out.
cdef struct Seen:
    Cell* cell
    Context context
    uint32_t symbol
    float score
    float suspicion  # how odd the text is from here on


# A character that may have been meant.
cdef struct Choice:
    uint16_t point
    uint16_t symbol
    float cost  # with the penalty
    float rarity  # how far even its commonest word is beyond a common one


# Where one written character's choices are. `end` is 0 until they have been listed.
cdef struct Choices:
    uint32_t begin
    uint32_t end


# The beginning of a word as it is written, from `start` up to the character `at` that may be wrong.
cdef struct Stem:
    size_t start
    size_t at
    size_t end  # the furthest that the word may reach
    uint64_t key  # among the `Prefixes`
    float room  # including that of the character `at`


@cython.final
cdef class Proposer:
    cdef Passage passage
    cdef Confusions confusions
    cdef Lexicon lexicon
    cdef const Network* network
    cdef Prefixes prefixes
    cdef readonly float penalty
    # The fields of `settings.Scan`.
    cdef public float least_suspicion, least_promise, cost_factor, rarity_factor
    cdef Choices listed[<int>POINTS]
    cdef Choice* choices  # each character's, the cheapest first
    cdef size_t choice_count, choice_capacity
    cdef Seen* seen
    cdef size_t size, capacity
    cdef int16_t no_memory[MAX_WIDTH]

    cdef void read(self, size_t begin, size_t end) noexcept nogil
    cdef void score_all(self) noexcept nogil
    cdef float score(self, const Context* context, uint32_t symbol) noexcept nogil
    cdef void weigh_suspicions(self) noexcept nogil
    cdef int list_choices(self, uint32_t point) except -1 nogil
    cdef void by_network(self, size_t at) noexcept nogil
    cdef uint32_t list_hopeful(self, size_t at, float room, const Choice** hopeful) noexcept nogil
    cdef void by_words(self, size_t start) noexcept nogil
    cdef uint32_t choices_at(self, size_t at, const Choice** choices) noexcept nogil
    cdef float price(self, float cost) noexcept nogil
    cdef float handicap(self, const Choice* choice) noexcept nogil
    cdef bint may_open_word(self, uint32_t first, uint32_t second) noexcept nogil
    cdef void change_one(self, const Stem* stem, float hope) noexcept nogil
    cdef uint32_t point_at(self, const Stem* stem, size_t at) noexcept nogil
    cdef void change_two(self, const Stem* stem, float hope) noexcept nogil
    cdef void finish_word(self, const Stem* stem, uint64_t key, Proposal* changes, int count) noexcept nogil
