"""Queries on the n-gram tables of a model."""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from pinyin_lm.model._arrays cimport Arrays

from pinyin_lm.model.fields import has_order


cdef int open_keyed(Arrays arrays, str name, uint32_t size, Keyed* table) except -1:
    cdef uint32_t codes = 0
    table.keys, table.size = arrays.field(name, "key", size), size
    table.is_quantised = arrays.has(name + ".codebook")
    if not table.is_quantised:
        table.values = <const float*>arrays.get_exactly(name + ".values", 4, size)
        return 0
    table.codes = arrays.field(name, "code", size)
    table.values = <const float*>arrays.get(name + ".codebook", 4, &codes)
    if codes != <uint64_t>table.codes.mask + 1:
        raise ValueError(f"the section {arrays.prefix}{name}.codebook has a wrong size")
    return 0


@cython.final
cdef class ModelState:
    """What a model remembers of the words so far. Equal states give equal scores."""

    def __eq__(self, other):
        if not isinstance(other, ModelState):
            return NotImplemented
        cdef ModelState that = other
        return (
            self.owner is that.owner
            and self.state.depth == that.state.depth
            and self.state.node == that.state.node
        )

    def __hash__(self):
        return hash((self.state.depth, self.state.node))


@cython.final
cdef class Ngrams:
    """The tables under one prefix of a model's sections. Raises ValueError if they disagree."""

    def __cinit__(self, sections, str prefix):
        cdef State empty
        cdef int depth
        self.arrays = Arrays(sections, prefix)
        self.model.unigrams = <const float*>self.arrays.get("1.scores", 4, &self.model.size)
        if self.model.size <= END_ID:
            raise ValueError("it lacks the reserved words")
        for depth in range(MAX_HISTORY):
            if not has_order(sections, prefix, depth + 2):
                break
            self.open_level(depth)
            self.model.longest = depth + 1
        if self.arrays.has("guide.words"):
            self.open_guide()
        clear(&empty)
        advance(&self.model, &empty, START_ID, 0, &self.start)

    cdef int open_level(self, uint32_t depth) except -1:
        cdef Level* level = &self.model.levels[depth]
        cdef Level* shorter
        histories, successors = f"{depth + 2}.histories", f"{depth + 2}.successors"
        level.starts = self.arrays.field(histories, "start", 1)
        open_keyed(self.arrays, histories, level.starts.size - 1, &level.histories)
        open_keyed(self.arrays, successors, self.arrays.field(successors, "key", 0).size, &level.successors)
        if depth:
            shorter = &self.model.levels[depth - 1]
            shorter.children = self.arrays.field(f"{depth + 1}.histories", "children", shorter.starts.size)
        elif level.histories.size != self.model.size:
            raise ValueError("its bigrams do not match its vocabulary")
        return 0

    cdef int open_guide(self) except -1:
        cdef Guide* guide = &self.model.guide
        guide.row_backoffs = <const float*>self.arrays.get("guide.backoffs", 4, &guide.rows)
        if guide.rows == 0:
            raise ValueError("its guide is empty")
        guide.starts = self.arrays.field("guide.rows", "start", guide.rows + 1)
        open_keyed(self.arrays, "guide.table", self.arrays.field("guide.table", "key", 0).size, &guide.table)
        guide.words = <const GuideWord*>self.arrays.get_exactly(
            "guide.words", sizeof(GuideWord), self.model.size
        )
        return 0

    @property
    def counts(self):
        """The number of n-grams of each order."""
        return [self.model.size] + [
            self.model.levels[depth].successors.size for depth in range(self.model.longest)
        ]

    def state(self, bint at_start):
        """The state at the start of a sentence, or the one with no history."""
        cdef ModelState result = ModelState()
        result.owner = self
        if at_start:
            result.state = self.start
        else:
            clear(&result.state)
        return result

    def step(self, ModelState state not None, uint32_t word):
        """The word's log probability, the length of the n-gram used, and the next state."""
        if state.owner is not self:
            raise ValueError("the state belongs to another model")
        if word >= self.model.size:
            raise ValueError("a word outside the vocabulary")
        cdef uint32_t matched = 0
        cdef ModelState after = ModelState()
        cdef float result = score(&self.model, &state.state, word, &matched)
        advance(&self.model, &state.state, word, matched, &after.state)
        after.owner = self
        return result, matched + 1, after

    def score_all(self, ModelState state not None, float[::1] scores):
        """Fill in the log probability of every word of the vocabulary."""
        if state.owner is not self or scores.shape[0] != self.model.size:
            raise ValueError("the state or the scores belong to another model")
        cdef uint32_t word, matched = 0
        with nogil:
            for word in range(self.model.size):
                scores[word] = score(&self.model, &state.state, word, &matched)

    def score_sentences(self, const uint32_t[::1] tokens, float[::1] scores):
        """Fill in the log probability of each token. Each `</s>` starts a new sentence."""
        if scores.shape[0] != tokens.shape[0]:
            raise ValueError("one score is needed for each token")
        cdef State state = self.start, after
        cdef uint32_t word, matched = 0
        cdef Py_ssize_t i
        with nogil:
            for i in range(tokens.shape[0]):
                word = tokens[i] if tokens[i] < self.model.size else <uint32_t>UNKNOWN_ID
                scores[i] = score(&self.model, &state, word, &matched)
                advance(&self.model, &state, word, matched, &after)
                state = self.start if word == END_ID else after

    def score_rows(self, const uint32_t[:, :] rows, float[::1] scores):
        """Fill in the log probability of each row: a history from its newest word back, then a word."""
        if scores.shape[0] != rows.shape[0] or rows.shape[1] == 0:
            raise ValueError("one score is needed for each row")
        cdef State state, after
        cdef uint32_t word, matched = 0
        cdef Py_ssize_t last = rows.shape[1] - 1, i, place
        cdef bint changed
        clear(&state)
        with nogil:
            for i in range(rows.shape[0]):
                changed = i == 0
                for place in range(last):
                    changed = changed or rows[i, place] != rows[i - 1, place]
                if changed:
                    clear(&state)
                    for place in range(last - 1, -1, -1):
                        word = min(rows[i, place], self.model.size - 1)
                        score(&self.model, &state, word, &matched)
                        advance(&self.model, &state, word, matched, &after)
                        state = after
                scores[i] = score(&self.model, &state, min(rows[i, last], self.model.size - 1), &matched)
