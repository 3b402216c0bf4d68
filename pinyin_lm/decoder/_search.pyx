"""The Viterbi search over the words that a lattice spells.

For each column it runs `_matching`, `_scoring`, `_rescoring` and `_survival`. A search can be cut
back and extended, so an input method does not start again at each key.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport UINT32_MAX, int32_t, uint32_t
from libc.string cimport memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._look_ahead cimport prefetch_words, score_ahead
from pinyin_lm.decoder._matching cimport follow
from pinyin_lm.decoder._rescoring cimport ending, recall
from pinyin_lm.decoder._scoring cimport offer_column
from pinyin_lm.decoder._survival cimport keep_best
from pinyin_lm.decoder._trellis cimport (
    HIDDEN_SLOTS, NONE, Column, Hypothesis, Memory, Step, Symbols, Trellis, check_size, first_hypothesis,
)
from pinyin_lm.model._network cimport start_context

cdef double NARROWING = 0.9  # of a column that look-ahead pruning only just keeps


@cython.final
cdef class Search(Trellis):
    """For one thread at a time."""

    def decode(self):
        """Search the whole lattice, as a sentence."""
        with nogil:
            self.run()

    @property
    def states_kept(self):
        """The hypotheses that survived, over all columns but the first."""
        return self.hypothesis_count - (self.hypothesis_count > 0)

    cdef int run(self) except -1 nogil:
        self.begin(NULL)
        if self.look_ahead < INFINITY:
            run_with_look_ahead(self)
            if first_hypothesis(self, self.column_count - 1) < self.hypothesis_count:
                return 0
            self.begin(NULL)  # it trusted a word that could not be taken
        return self.extend()

    cdef int begin(self, const Hypothesis* after) except -1 nogil:
        cdef Hypothesis first
        first.step, first.column, first.rivals = Step(0, NONE, NONE, 0, NONE), 0, NONE
        cdef Symbols before
        first.added = before.count = 0
        reserve(&self.memories, &self.memory_capacity, 2, sizeof(Memory))
        memset(self.memories, 0, sizeof(Memory))
        if after == NULL:
            first.state = self.start[0]
            start_context(&first.context)
        else:
            first.state, first.context = after.state, after.context
            recall(self, after, &before)
            self.memories[1], first.context.memory = self.memories[after.context.memory], 1
        self.before, self.memory_count = before, 1 + first.context.memory
        reserve(&self.hypotheses, &self.hypothesis_capacity, 1, sizeof(Hypothesis))
        self.hypotheses[0], self.hypothesis_count = first, 1
        self.column_count = self.match_count = self.rival_count = 0
        self.close_column(0)
        self.truncate(1)
        return 0

    cdef int extend(self) except -1 nogil:
        cdef size_t first, end = self.columns[self.column_count - 1].arcs, first_match
        while self.column_count <= self.lattice.last_column:
            first, first_match = end, self.match_count
            while end < self.lattice.arc_count and self.lattice.arcs[end].end == self.column_count:
                end += 1
            if end > first:
                follow(self, first, end)
                offer_column(self, first_match, first, end)
                keep_best(self)
            self.close_column(end)
        return 0

    cdef void truncate(self, size_t columns) noexcept nogil:
        cdef int slot
        self.column_count = min(self.column_count, max(columns, <size_t>1))
        cdef const Column* last = &self.columns[self.column_count - 1]
        self.match_count, self.hypothesis_count, self.rival_count = last.matches, last.hypotheses, last.rivals
        self.memory_count = last.memories
        for slot in range(HIDDEN_SLOTS):
            self.hidden_contexts[slot].memory = UINT32_MAX

    cdef inline int close_column(self, size_t arcs) except -1 nogil:
        check_size(max(self.hypothesis_count, self.rival_count))
        reserve(&self.columns, &self.column_capacity, self.column_count + 1, sizeof(Column))
        self.columns[self.column_count] = Column(
            arcs, self.match_count, self.hypothesis_count, self.rival_count, self.memory_count, 0, 0, 0
        )
        self.column_count += 1
        return 0

    cdef int32_t best(self) noexcept nogil:
        cdef int32_t winner = NONE
        cdef double top = -INFINITY, total
        cdef size_t i
        for i in range(first_hypothesis(self, self.column_count - 1), self.hypothesis_count):
            total = self.hypotheses[i].step.score + ending(self, i)
            if total > top:
                winner, top = i, total
        return winner


cdef int run_with_look_ahead(Search search) except -1 nogil:
    """All words are matched first. A column that few good paths pass is then searched narrowly."""
    cdef size_t last = search.lattice.last_column, arc = 0, column
    cdef double beam = search.beam, state_beam = search.state_beam, share
    cdef uint32_t candidates = search.max_candidates, states = search.max_states
    cdef Column* here
    for column in range(1, last + 1):
        while arc < search.lattice.arc_count and search.lattice.arcs[arc].end == column:
            arc += 1
        follow(search, search.columns[column - 1].arcs, arc)
        search.close_column(arc)
        search.columns[column].hypotheses = column + 1  # as if some path reached it
    score_ahead(search)
    if search.model.longest:
        prefetch_words(search, 0, search.match_count)
    try:
        for column in range(1, last + 1):
            here, search.column_count = &search.columns[column], column
            search.match_count = here.matches
            if here.arcs > (here - 1).arcs and not here.loss > search.look_ahead:
                share = 1 - NARROWING * max(here.loss, 0.0) / search.look_ahead
                search.beam, search.state_beam = share * beam, share * state_beam
                search.max_candidates = <uint32_t>max(share * candidates, 1.0)
                search.max_states = <uint32_t>max(share * states, 1.0)
                offer_column(search, (here - 1).matches, (here - 1).arcs, here.arcs)
                keep_best(search)
            search.close_column(here.arcs)
    finally:
        search.beam, search.state_beam = beam, state_beam
        search.max_candidates, search.max_states = candidates, states
    return 0
