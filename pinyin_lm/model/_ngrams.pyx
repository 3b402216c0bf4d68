"""Queries on the n-gram tables of a model."""

cimport cython
from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t


cdef class Arrays:
    """Sections of a file as C arrays, which stay valid while this object lives."""

    def __cinit__(self, sections, str prefix):
        self.sections, self.prefix, self.views = sections, prefix, []

    cdef bint has(self, str name):
        return self.prefix + name in self.sections

    cdef const void* get(self, str name, size_t item, uint32_t* count) except? NULL:
        if not self.has(name):
            raise ValueError(f"it lacks the section {self.prefix}{name}")
        cdef const uint8_t[::1] data = self.sections[self.prefix + name]
        cdef size_t size = data.shape[0]
        if size % item or size // item >= UINT32_MAX or (size and <size_t>&data[0] % 4):
            raise ValueError(f"the section {self.prefix}{name} has a wrong size")
        self.views.append(data)
        count[0] = size // item
        return &data[0] if size else NULL

    cdef const void* get_exactly(self, str name, size_t item, size_t count) except? NULL:
        cdef uint32_t actual = 0
        cdef const void* array = self.get(name, item, &actual)
        if actual != count:
            raise ValueError(f"the section {self.prefix}{name} has a wrong size")
        return array

    cdef int get_keyed(self, str name, Keyed* table) except -1:
        cdef uint32_t codes = 0
        table.keys = <const uint32_t*>self.get(name + ".keys", 4, &table.size)
        table.shift = 0
        if not self.has(name + ".codebook"):
            table.values = <const float*>self.get_exactly(name + ".values", 4, table.size)
            return 0
        table.values = <const float*>self.get(name + ".codebook", 4, &codes)
        if not 2 <= codes <= 65536 or codes & (codes - 1):
            raise ValueError(f"the section {self.prefix}{name}.codebook has a wrong size")
        table.shift = int(codes).bit_length() - 1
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
            if not self.arrays.has(f"{depth + 2}.starts"):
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
        order = depth + 2
        self.arrays.get_keyed(f"{order}.histories", &level.histories)
        self.arrays.get_keyed(f"{order}.successors", &level.successors)
        level.starts = <const uint32_t*>self.arrays.get_exactly(
            f"{order}.starts", 4, level.histories.size + 1
        )
        if depth:
            shorter = &self.model.levels[depth - 1]
            shorter.children = <const uint32_t*>self.arrays.get_exactly(
                f"{order - 1}.children", 4, shorter.histories.size + 1
            )
        elif level.histories.size != self.model.size:
            raise ValueError("its bigrams do not match its vocabulary")
        return 0

    cdef int open_guide(self) except -1:
        cdef Guide* guide = &self.model.guide
        guide.row_backoffs = <const float*>self.arrays.get("guide.backoffs", 4, &guide.rows)
        if guide.rows == 0:
            raise ValueError("its guide is empty")
        guide.starts = <const uint32_t*>self.arrays.get_exactly("guide.starts", 4, guide.rows + 1)
        self.arrays.get_keyed("guide.table", &guide.table)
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
