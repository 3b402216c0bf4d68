# A character model: P(character | the last few characters), by a network with one hidden layer.
#
# The hidden layer is a sum of table rows, cut off at zero, and a character's score is one dot
# product with it. Training makes the scores sum to about one, so nothing is normalised here.

from libc.stdint cimport int8_t, int16_t, int32_t, uint16_t, uint32_t, uint64_t

from pinyin_lm._memory cimport check_index, prefetch
from pinyin_lm.model._ngrams cimport Arrays

cdef extern from "_vectors.h" nogil:
    enum:
        WIDTH "PLM_WIDTH"
    void sum_rows "plm_hidden"(int16_t* hidden, const int8_t** rows, int count) noexcept
    int32_t logit "plm_logit"(const int16_t* hidden, const int8_t* row) noexcept

cdef enum:
    CONTEXT = 8  # characters remembered
    PLACES = 4  # the nearest have a table each, and the rest share one
    TABLES = PLACES + 1
    MAX_ROWS = CONTEXT + 2
    # Symbols are numbered like words: <unk>, <s>, </s>, <num>, <latin>, and then characters.
    UNKNOWN_SYMBOL = 0
    START_SYMBOL = 1
    END_SYMBOL = 2
    FIRST_PLACEHOLDER = 3
    PLANE = 0x10000


cdef struct Context:
    uint16_t symbols[CONTEXT]  # newest first, filled up with START_SYMBOL


# Common runs of two and three symbols have rows of their own. A run may sit in one of two slots.
cdef struct Runs:
    const uint32_t* keys  # 0 in an empty slot
    uint32_t size


cdef struct Network:
    const int8_t* inputs  # TABLES * size rows, and then one for each slot of the runs
    const int8_t* outputs
    const float* biases
    const uint16_t* symbols  # by code point of the basic plane
    Runs runs
    uint32_t size  # 0 in a model with no network
    float scale  # from a dot product to a base-10 logarithm
    float weight  # against the word model's 1 - weight


cdef inline void start_context(Context* context) noexcept nogil:
    cdef int i
    for i in range(CONTEXT):
        context.symbols[i] = START_SYMBOL


cdef inline void push_symbol(Context* context, uint16_t symbol) noexcept nogil:
    cdef int i
    for i in range(CONTEXT - 1, 0, -1):
        context.symbols[i] = context.symbols[i - 1]
    context.symbols[0] = symbol


cdef inline uint64_t run_hash(const Context* context, int length) noexcept nogil:
    cdef uint64_t mixed = context.symbols[0] | <uint64_t>context.symbols[1] << 16
    if length == 3:
        mixed |= <uint64_t>(context.symbols[2] + 1) << 32
    mixed *= 0x9E3779B97F4A7C15ULL
    mixed = (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9ULL
    return mixed ^ mixed >> 32


# The first of the two adjacent slots where a run may be. Its key is the hash's low half, made odd.
cdef inline uint32_t run_slot(uint64_t hash, uint32_t size) noexcept nogil:
    return ((hash >> 32) * size >> 32) & ~1u


# The rows that a context adds up, and their number.
cdef inline int rows_of(
    const Context* context, uint32_t size, const Runs* runs, uint32_t* rows
) noexcept nogil:
    cdef int count = 0, i
    cdef uint64_t hash
    cdef uint32_t slot
    for i in range(CONTEXT):
        check_index(context.symbols[i], size)
        rows[count] = min(i, <int>PLACES) * size + context.symbols[i]
        count += 1
        if context.symbols[i] == START_SYMBOL:
            break
    for i in range(2, min(count, 3) + 1):
        hash = run_hash(context, i)
        slot = run_slot(hash, runs.size)
        slot += runs.keys[slot] != <uint32_t>hash | 1
        if runs.keys[slot] != <uint32_t>hash | 1:
            break
        rows[count] = TABLES * size + slot
        count += 1
    return count


cdef inline uint16_t symbol_of(const Network* network, uint32_t point) noexcept nogil:
    if point >= PLANE or network.symbols[point] >= network.size:
        return UNKNOWN_SYMBOL
    return network.symbols[point]


cdef inline void fill_hidden(const Network* network, const Context* context, int16_t* hidden) noexcept nogil:
    cdef uint32_t numbers[MAX_ROWS]
    cdef const int8_t* rows[MAX_ROWS]
    cdef int count = rows_of(context, network.size, &network.runs, numbers), i
    for i in range(count):
        rows[i] = network.inputs + <size_t>numbers[i] * WIDTH
    sum_rows(hidden, rows, count)


cdef inline void prefetch_rows(const Network* network, const Context* context) noexcept nogil:
    cdef const int8_t* row
    cdef uint32_t slot = run_slot(run_hash(context, 2), network.runs.size)
    cdef int i
    prefetch(&network.runs.keys[slot])
    for i in range(PLACES):
        row = network.inputs + (<size_t>i * network.size + context.symbols[i]) * WIDTH
        prefetch(row)
        prefetch(row + WIDTH // 2)


cdef inline float symbol_score(const Network* network, const int16_t* hidden, uint16_t symbol) noexcept nogil:
    check_index(symbol, network.size)
    cdef float total = network.scale * logit(hidden, network.outputs + <size_t>symbol * WIDTH)
    return min(total + network.biases[symbol], <float>0)


cdef int open_network(Arrays arrays, Network* network) except -1
