"""Training the character network."""

from libc.math cimport expf, sqrtf
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t

from pinyin_lm._memory cimport prefetch
from pinyin_lm.model._network cimport (
    END_SYMBOL, MAX_ROWS, TABLES, WIDTH, Context, Runs, push_symbol, rows_of, run_hash, run_slot,
    start_context,
)

cdef extern from "_vectors.h" nogil:
    void plm_forward(
        float* hidden, float** inputs, int input_count, float** outputs, int output_count, float* logits
    ) noexcept
    void plm_backward(
        const float* hidden, float** inputs, float** input_squares, int input_count,
        float** outputs, float** output_squares, int output_count, const float* errors, float rate,
    ) noexcept

cdef enum:
    NOISE = 10  # characters drawn at random, to tell the true one from
    HOMOPHONES = 4  # and characters that sound like it
    MAX_OUTPUTS = 1 + NOISE + HOMOPHONES

cdef float HOMOPHONE_WEIGHT = 0.3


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


cdef inline uint64_t next_random(uint64_t* seed) noexcept nogil:
    seed[0] = seed[0] * 6364136223846793005ULL + 1442695040888963407ULL
    return seed[0] >> 32


cdef class Trainer:
    """Stochastic gradient descent on two losses, which share their optimum.

    Noise-contrastive estimation makes the scores log probabilities. A softmax over characters of
    the same sound spends the network's capacity on the choices that a decoder has to make.
    """

    cdef float[:, ::1] inputs
    cdef float[:, ::1] outputs
    cdef float[::1] biases
    cdef float[::1] squares  # Adagrad's sums: inputs, outputs, biases
    cdef const uint32_t[::1] keys
    cdef const uint16_t[::1] noise  # a table to draw from
    cdef const float[::1] log_noise
    cdef const uint16_t[:, ::1] homophones  # by symbol, a row to draw from
    cdef uint32_t size
    cdef uint64_t seed

    def __cinit__(self, inputs, outputs, biases, squares, keys, noise, log_noise, homophones):
        self.inputs, self.outputs, self.biases, self.squares = inputs, outputs, biases, squares
        self.keys, self.noise, self.log_noise, self.homophones = keys, noise, log_noise, homophones
        self.size = size = len(biases)
        if not (
            inputs.shape == (TABLES * size + len(keys), WIDTH)
            and outputs.shape == (size, WIDTH)
            and len(squares) == len(inputs) + 2 * size
            and len(log_noise) == len(homophones) == size > END_SYMBOL
            and len(keys) % 2 == 0 < len(keys)
            and max(noise.max(), homophones.max()) < size
        ):
            raise ValueError("the arrays do not fit each other")

    def learn(self, const uint16_t[::1] text, const int64_t[::1] sentences, float rate):
        """Train on the sentences that start at the given places. Returns the mean log score."""
        cdef Context context
        cdef Py_ssize_t number, at, count = 0
        cdef double total = 0
        with nogil:
            for number in range(sentences.shape[0]):
                at = sentences[number]
                start_context(&context)
                while 0 <= at < text.shape[0] and text[at] < self.size:
                    total += self.step(&context, text[at], rate)
                    count += 1
                    if text[at] == END_SYMBOL:
                        break
                    push_symbol(&context, text[at])
                    at += 1
        return total / max(count, 1)

    cdef inline float step(self, const Context* context, uint16_t truth, float rate) noexcept nogil:
        cdef Runs runs = Runs(&self.keys[0], self.keys.shape[0])
        cdef uint32_t numbers[MAX_ROWS]
        cdef float* inputs[MAX_ROWS]
        cdef float* input_squares[MAX_ROWS]
        cdef uint16_t symbols[MAX_OUTPUTS]
        cdef float* outputs[MAX_OUTPUTS]
        cdef float* output_squares[MAX_OUTPUTS]
        cdef float logits[MAX_OUTPUTS]
        cdef float errors[MAX_OUTPUTS]
        cdef float hidden[WIDTH]
        cdef int rows = rows_of(context, self.size, &runs, numbers), count = 1 + NOISE, i, j
        cdef uint16_t symbol
        cdef float total = 1
        for i in range(rows):
            inputs[i], input_squares[i] = &self.inputs[numbers[i], 0], &self.squares[numbers[i]]
            for j in range(0, WIDTH, 16):
                prefetch(inputs[i] + j)
        symbols[0] = truth
        for i in range(1, count):
            symbols[i] = self.noise[next_random(&self.seed) * self.noise.shape[0] >> 32]
        for _ in range(HOMOPHONES):
            symbol = self.homophones[truth, next_random(&self.seed) * self.homophones.shape[1] >> 32]
            if symbol != truth:
                symbols[count] = symbol
                count += 1
        for i in range(count):
            outputs[i] = &self.outputs[symbols[i], 0]
            output_squares[i] = &self.squares[self.inputs.shape[0] + symbols[i]]
        plm_forward(hidden, inputs, rows, outputs, count, logits)
        cdef float score = logits[0] + self.biases[truth]
        for i in range(count):
            logits[i] += self.biases[symbols[i]] - self.log_noise[symbols[i]]
        for i in range(1 + NOISE):
            errors[i] = (i == 0) - 1 / (1 + NOISE * expf(min(-logits[i], <float>30)))
        for i in range(1 + NOISE, count):
            errors[i] = expf(min(logits[i] - logits[0], <float>30))
            total += errors[i]
        for i in range(1 + NOISE, count):
            errors[i] *= -HOMOPHONE_WEIGHT / total
        errors[0] += HOMOPHONE_WEIGHT * (1 - 1 / total)
        plm_backward(hidden, inputs, input_squares, rows, outputs, output_squares, count, errors, rate)
        for i in range(count):
            j = self.inputs.shape[0] + self.size + symbols[i]
            self.squares[j] += errors[i] * errors[i]
            self.biases[symbols[i]] += rate * errors[i] / sqrtf(self.squares[j])
        return score
