# The Viterbi search. A column depends only on the arcs that end at or before it, so a search
# can be extended when input is appended, and cut back when it is deleted.

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from pinyin_lm.decoder._lattice cimport Arc, Lattice
from pinyin_lm.decoder._lexicon cimport Entry, Lexicon
from pinyin_lm.decoder._personal cimport PersonalLexicon
from pinyin_lm.model._ngrams cimport Model, State

cdef enum:
    NONE = -1
    PERSONAL_WORD = 1 << 30  # added to the number of a word that the user taught


# One word, or one arc that passes through, added to a path.
cdef struct Step:
    double score  # of the whole path so far
    int32_t previous  # the hypothesis that it extends
    int32_t word  # NONE if the arc's own text is written
    uint32_t arc  # the last arc that it covers
    int32_t match  # all of a word's arcs; NONE with no word


# The best path to one state of the model in one column.
cdef struct Hypothesis:
    Step step
    uint32_t column
    int32_t rivals  # the first of the other steps that lead here, or NONE
    State state


cdef struct Rival:
    Step step
    int32_t following


# A step whose next state is not worked out yet, since most are never needed.
cdef struct Candidate:
    Step step
    uint32_t token  # what the model was asked about, or a Transition
    uint32_t matched


# A run of arcs that spells a prefix of some word.
cdef struct Match:
    uint32_t node
    uint32_t start
    uint32_t arc
    int32_t shorter  # the match without the last arc, or NONE
    float cost
    uint8_t kind
    uint8_t length
    uint8_t constrained  # an arc narrows the node's words
    uint8_t gaps  # empty arcs passed over
    uint8_t has_wildcard  # a word may have one, or two in a row would match the whole lexicon
    uint8_t guessed
    uint8_t personal  # the node is one of the personal lexicon


# Where a column's items end. They begin where those of the column before end.
cdef struct Column:
    uint32_t arcs
    uint32_t matches
    uint32_t hypotheses
    uint32_t rivals


@cython.final
cdef class Search:
    cdef Lexicon lexicon
    cdef Lattice lattice
    cdef readonly PersonalLexicon personal
    cdef const Model* model
    cdef const State* start

    cdef public double beam  # how far below a column's best a path may score
    cdef public uint32_t max_states  # in one column
    cdef public double reach  # how far context is assumed to lift a word above its unigram
    cdef public double lm_scale
    cdef public bint keeps_rivals  # needed for anything but the best path

    cdef Column* columns
    cdef size_t column_count, column_capacity
    cdef Match* matches
    cdef size_t match_count, match_capacity
    cdef Hypothesis* hypotheses
    cdef size_t hypothesis_count, hypothesis_capacity
    cdef Rival* rivals
    cdef size_t rival_count, rival_capacity

    # Scratch for the column being built.
    cdef Candidate* candidates
    cdef size_t candidate_count, candidate_capacity
    cdef int32_t* slots
    cdef size_t slot_capacity
    cdef int32_t* backed_off
    cdef size_t backed_off_capacity
    cdef double floor

    cdef int run(self) except -1 nogil
    cdef int begin(self, const State* state) except -1 nogil
    cdef int extend(self) except -1 nogil
    cdef void truncate(self, size_t columns) noexcept nogil
    cdef bint is_sure(self, size_t first_arc, size_t end_arc) noexcept nogil
    cdef uint32_t first_hypothesis(self, uint32_t column) noexcept nogil
    cdef double ending(self, const Hypothesis* hypothesis) noexcept nogil
    cdef int32_t best(self) noexcept nogil
    cdef uint32_t written(self, const Step* step, const uint32_t** text) noexcept nogil

    cdef int close_column(self, size_t arcs) except -1 nogil
    cdef int follow(self, uint32_t arc_number) except -1 nogil
    cdef int carry(self, uint32_t arc_number, int32_t shorter) except -1 nogil
    cdef int descend(self, uint32_t arc_number, int32_t shorter) except -1 nogil
    cdef int descend_personal(self, Match match) except -1 nogil
    cdef int add_match(self, const Match* match) except -1 nogil
    cdef int offer_personal(self, const Match* match) except -1 nogil
    cdef int offer_words(self, const Match* match) except -1 nogil
    cdef int offer_run(self, const Match* match, const Entry* run, uint32_t size) except -1 nogil
    cdef int offer_seen(
        self, const Match* match, const Entry* run, uint32_t size, uint32_t source, uint32_t at
    ) except -1 nogil
    cdef int offer_unseen(
        self, const Match* match, const Entry* run, uint32_t size, uint32_t source, uint32_t at
    ) except -1 nogil
    cdef int offer_entry(self, const Match* match, const Entry* entry, double cost) except -1 nogil
    cdef double misfit(self, const Match* match, uint32_t word, uint32_t tones) noexcept nogil
    cdef int offer_text(self, uint32_t arc_number) except -1 nogil
    cdef Step word_step(self, const Match* match, uint32_t source, uint32_t word, double total) noexcept nogil
    cdef int offer(self, Step step, uint32_t token, uint32_t matched) except -1 nogil
    cdef int keep_best(self) except -1 nogil
    cdef void next_state(self, const Candidate* candidate, State* state) noexcept nogil
