"""Training the character network."""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from pinyin_lm._memory cimport prefetch, prefetch_far
from pinyin_lm.model._network cimport (
    CONTEXT, END_SYMBOL, FIRST_MARK, MAX_WIDTH, OTHER_MARK, PART, TABLES, Context, Runs, part_of, push_symbol,
    rows_of, run_hash, run_slot, slots_of, start_context,
)

cdef extern from "_learning.h" nogil:
    enum:
        NOISE "PLM_NOISE"
        PLM_ONE
        PLM_LIMIT
    ctypedef struct plm_output:
        pass
    ctypedef struct plm_row:
        int16_t* weights
        float* squares
    ctypedef struct plm_example:
        plm_row inputs[8]
        plm_row runs[2]
        int run_offsets[2]
        int16_t* outputs[16]
        plm_output* figures[16]
        int input_count, run_count, output_count
    ctypedef struct plm_dither:
        const uint16_t* each
        float factor
    float plm_clamp(float value, float limit) noexcept
    void plm_step(
        const plm_example* example, const int16_t* memory, int32_t* blame, float rate, plm_dither dither,
        int width,
    ) noexcept
    void plm_remember(float* memory, const int16_t* row, float decay, float gain, int width) noexcept
    void plm_correct(
        plm_row row, const int16_t* gradient, float energy, float weight, float rate, plm_dither dither,
        int width,
    ) noexcept
    void plm_merge(int16_t* before, int16_t* first, int16_t* second, size_t count) noexcept

cdef enum:
    HOMOPHONES = 4
    MAX_CLAUSES = 24  # that are read as one stretch
    DITHERS = 4096
    # Input often starts with no context. One mark in so many is followed by such a start, or an
    # empty memory would come to mean the title or the first words of a paragraph.
    FRESH_AFTER_SENTENCE = 2
    FRESH_AFTER_CLAUSE = 3

WEIGHT_ONE, WEIGHT_LIMIT = <int>PLM_ONE, <int>PLM_LIMIT
MEMORY_GAIN, MEMORY_DECAY = 0.25, 0.96
cdef float GAIN = MEMORY_GAIN, DECAY = MEMORY_DECAY


def place_runs(const uint16_t[:, ::1] runs, uint32_t[::1] keys):
    """Give slots to runs (three symbols, newest first, the last 0xFFFF for a pair), in order."""
    cdef Context context
    cdef uint64_t hash
    cdef uint32_t slot
    cdef Py_ssize_t i, place
    if runs.shape[1] != 3 or keys.shape[0] == 0 or keys.shape[0] % 2 or keys.shape[0] >> 31:
        raise ValueError("runs have three columns, and slots come in pairs")
    for i in range(runs.shape[0]):
        for place in range(3):
            context.symbols[place] = runs[i, place]
        hash = run_hash(&context, 2 if runs[i, 2] == 0xFFFF else 3)
        slot = run_slot(hash, keys.shape[0])
        slot += keys[slot] != 0
        if keys[slot] == 0:
            keys[slot] = <uint32_t>hash | 1


def merge_weights(int16_t[::1] before, int16_t[::1] first, int16_t[::1] second):
    """Make two copies, which have learned apart since `before`, and `before` itself, the same again."""
    if not 0 < before.shape[0] == first.shape[0] == second.shape[0]:
        raise ValueError("the copies differ in size")
    with nogil:
        plm_merge(&before[0], &first[0], &second[0], before.shape[0])


@cython.final
cdef class Trainer:
    """Stochastic gradient descent on two losses, which share their optimum.

    Noise-contrastive estimation makes the scores log probabilities. A softmax over characters of
    the same sound spends the network's capacity on the choices that a decoder has to make.

    `weights` has the rows of the inputs, the runs, the outputs and any memories, end to end.
    `squares` has a number for each row of the inputs, the runs and the memories.
    """

    cdef int16_t[::1] weights
    cdef float[::1] squares
    cdef float[:, ::1] figures  # a `plm_output` for each symbol
    cdef const uint32_t[::1] keys
    cdef const uint16_t[::1] noise  # a table to draw from
    cdef const uint16_t[:, ::1] homophones  # by symbol, a row to draw from
    cdef uint32_t size, width
    cdef size_t first_run, first_output, first_memory  # in `weights`
    cdef bint has_memory
    cdef uint64_t seed
    cdef float rate
    cdef uint16_t drawn[NOISE]
    cdef uint16_t dithers[DITHERS + MAX_WIDTH]
    cdef int32_t blames[MAX_CLAUSES][MAX_WIDTH]

    def __cinit__(self, weights, squares, figures, keys, noise, homophones, int width, bint has_memory):
        self.weights, self.squares, self.figures = weights, squares, figures
        self.keys, self.noise, self.homophones = keys, noise, homophones
        self.size, self.width, self.has_memory = len(figures), width, has_memory
        size = len(figures)
        self.first_run = TABLES * size * width
        self.first_output = self.first_run + len(keys) * PART
        self.first_memory = self.first_output + size * width
        if not (
            width in (<int>PART, <int>MAX_WIDTH)
            and len(weights) == self.first_memory + has_memory * size * width
            and len(squares) == (TABLES + 1) * size + len(keys)
            and figures.shape == (len(homophones), sizeof(plm_output) // sizeof(float))
            and len(keys) % 2 == 0 < len(keys)
            and max(noise.max(), homophones.max(), <int>END_SYMBOL) < size
        ):
            raise ValueError("the arrays do not fit each other")

    def learn(
        self, const uint16_t[::1] text, const int64_t[::1] starts, const int64_t[::1] ends, float rate,
        uint64_t seed,
    ):
        """Train on the paragraphs between the given places."""
        cdef Py_ssize_t number, at, end
        if starts.shape[0] != ends.shape[0]:
            raise ValueError("each paragraph needs a start and an end")
        self.rate, self.seed = rate, seed
        for at in range(DITHERS + MAX_WIDTH):
            self.dithers[at] = self.random(1 << 16)
        for at in range(<int>NOISE):
            self.drawn[at] = self.noise[self.random(self.noise.shape[0])]
        with nogil:
            for number in range(starts.shape[0]):
                at, end = max(starts[number], 0), min(ends[number], text.shape[0])
                prefetch(&text[0] + starts[min(number + 1, starts.shape[0] - 1)] if at < end else NULL)
                while at < end:
                    at += self.read_stretch(&text[at], end - at)

    cdef inline uint32_t random(self, uint64_t limit) noexcept nogil:
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        return (self.seed >> 32) * limit >> 32

    cdef inline plm_dither dither(self) noexcept nogil:
        cdef uint32_t bits = self.random(1 << 24)
        return plm_dither(&self.dithers[bits & (DITHERS - 32)], <float>(bits >> 12) / 4096)

    cdef inline uint16_t known(self, uint16_t symbol) noexcept nogil:
        return symbol if symbol < self.size else 0

    cdef size_t read_stretch(self, const uint16_t* text, size_t size) noexcept nogil:
        """Learn some clauses, from a start with no context. Returns their length."""
        cdef size_t ends[MAX_CLAUSES]
        cdef float memory[MAX_WIDTH]
        cdef int16_t recalled[MAX_WIDTH]
        cdef Context context
        cdef size_t clauses = 0, at = 0, begin, i
        start_context(&context)
        memset(memory, 0, sizeof(memory))
        memset(recalled, 0, sizeof(recalled))
        while True:
            begin = at
            at += self.read_clause(text + at, size - at, &context, recalled, self.blames[clauses])
            ends[clauses] = at
            clauses += 1
            if at == size or clauses == MAX_CLAUSES or text[at - 1] == END_SYMBOL or not self.random(
                FRESH_AFTER_CLAUSE if text[at - 1] == FIRST_MARK else FRESH_AFTER_SENTENCE
            ):
                break
            for i in range(begin, at):
                plm_remember(memory, self.memory_row(text[i]).weights, DECAY, GAIN / 4, self.width)
            for i in range(self.width):
                recalled[i] = <int16_t>plm_clamp(memory[i], 16000)
        self.correct_memories(text, ends, clauses)
        return at

    cdef size_t read_clause(
        self, const uint16_t* text, size_t size, Context* context, const int16_t* memory, int32_t* blame
    ) noexcept nogil:
        """Each example is planned a step early, so that its rows arrive in time."""
        cdef plm_example examples[2]
        cdef size_t at = 0
        cdef bint is_last = False
        memset(blame, 0, self.width * sizeof(int32_t))
        self.plan(context, self.known(text[0]), &examples[0])
        while not is_last:
            push_symbol(context, self.known(text[at]))
            is_last = at + 1 == size or text[at] == END_SYMBOL
            is_last |= self.has_memory and FIRST_MARK <= text[at] <= OTHER_MARK
            if not is_last:
                self.plan(context, self.known(text[at + 1]), &examples[at + 1 & 1])
            plm_step(&examples[at & 1], memory, blame, self.rate, self.dither(), self.width)
            at += 1
        return at

    cdef inline void plan(self, const Context* context, uint16_t truth, plm_example* example) noexcept nogil:
        cdef Runs runs = Runs(&self.keys[0], self.keys.shape[0])
        cdef uint32_t numbers[CONTEXT]
        cdef uint16_t symbol
        cdef int i
        example.input_count = rows_of(context, self.size, numbers)
        for i in range(example.input_count):
            example.inputs[i] = plm_row(
                &self.weights[<size_t>numbers[i] * self.width], &self.squares[numbers[i]]
            )
            if i < TABLES:  # the others were used a step ago
                fetch(example.inputs[i].weights, self.width)
        example.run_count = slots_of(context, example.input_count, &runs, numbers)
        for i in range(example.run_count):
            example.runs[i] = plm_row(
                &self.weights[self.first_run + <size_t>numbers[i] * PART],
                &self.squares[(TABLES + 1) * self.size + numbers[i]],
            )
            example.run_offsets[i] = PART * part_of(numbers[i], self.width)
            fetch(example.runs[i].weights, PART)
            prefetch(example.runs[i].squares)
        # Noise is drawn for a few steps, so that most of its rows are in the cache.
        example.output_count = 0
        for _ in range(2):
            self.drawn[self.random(NOISE)] = self.noise[self.random(self.noise.shape[0])]
        for i in range(<int>NOISE):
            self.add_output(example, self.drawn[i])
        self.add_output(example, truth)
        for _ in range(HOMOPHONES):
            symbol = self.homophones[truth, self.random(self.homophones.shape[1])]
            if symbol != truth:
                self.add_output(example, symbol)
        for i in range(<int>NOISE, example.output_count):
            fetch(example.outputs[i], self.width)

    cdef inline void add_output(self, plm_example* example, uint16_t symbol) noexcept nogil:
        example.outputs[example.output_count] = &self.weights[self.first_output + <size_t>symbol * self.width]
        example.figures[example.output_count] = <plm_output*>&self.figures[symbol, 0]
        example.output_count += 1

    cdef inline plm_row memory_row(self, uint16_t symbol) noexcept nogil:
        symbol = self.known(symbol)
        return plm_row(
            &self.weights[self.first_memory + <size_t>symbol * self.width],
            &self.squares[TABLES * self.size + symbol],
        )

    cdef void correct_memories(self, const uint16_t* text, const size_t* ends, size_t clauses) noexcept nogil:
        """From the last clause backward, each symbol's row answers for all that came after it."""
        cdef float total[MAX_WIDTH]
        cdef int16_t gradient[MAX_WIDTH]
        cdef float weight = 0, energy
        cdef int64_t squares
        cdef size_t at, i
        memset(total, 0, sizeof(total))
        while clauses > 1:
            clauses, squares = clauses - 1, 0
            for i in range(self.width):
                total[i] = total[i] * (weight / GAIN) + <float>self.blames[clauses][i] * <float>0.125
                gradient[i] = <int16_t>plm_clamp(total[i], 16000)
                squares += gradient[i] * gradient[i]
            energy, weight = <float>squares / (self.width << 16), GAIN
            for at in range(ends[clauses - 1], ends[clauses - 2] if clauses > 1 else 0, -1):
                plm_correct(
                    self.memory_row(text[at - 1]), gradient, energy, weight, self.rate, self.dither(),
                    self.width,
                )
                weight *= DECAY


cdef inline void fetch(const int16_t* row, uint32_t width) noexcept nogil:
    cdef uint32_t pair
    for pair in range(width // 64):  # the processor brings each line's neighbour by itself
        prefetch_far(row + 64 * pair)
