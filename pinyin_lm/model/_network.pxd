# A character model: P(character | the last few characters), by a network with one hidden layer.
#
# The hidden layer is a sum of table rows, cut off at zero, and a character's score is one dot
# product with it. Training makes the scores sum to about one, so nothing is normalised here.
# The clauses before come in as one more row: the memory, in which their characters slowly fade.

from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from pinyin_lm._memory cimport check_index, prefetch
from pinyin_lm.model._arrays cimport Arrays
from pinyin_lm.model._pronouns cimport Pronouns

cdef extern from "_vectors.h" nogil:
    enum:
        PART "PLM_PART"
        MAX_WIDTH "PLM_MAX_WIDTH"
    void sum_rows "plm_hidden"(
        int16_t* hidden, int width, const int16_t* memory, const int8_t** rows, int count,
        const int8_t** runs, const int* run_counts,
    ) noexcept
    int32_t logit "plm_logit"(const int16_t* hidden, int width, const int8_t* row) noexcept
    void weighted_sum "plm_weighted_sum"(
        int16_t* total, int width, const int8_t** rows, const uint8_t* weights, int count
    ) noexcept

cdef enum:
    CONTEXT = 8  # characters that are seen one by one
    PLACES = 4  # the nearest have a table each, and the rest share one
    TABLES = PLACES + 1
    REMEMBERED = 96  # characters before the clause
    # Symbols are numbered like words: <unk>, <s>, </s>, <num>, <latin>. The marks follow, in a
    # network with a memory, and then characters.
    UNKNOWN_SYMBOL = 0
    START_SYMBOL = 1
    END_SYMBOL = 2
    FIRST_PLACEHOLDER = 3
    FIRST_MARK = 5
    OTHER_MARK = 11
    PLANE = 0x10000


cdef struct Context:
    uint16_t symbols[CONTEXT]  # newest first, filled up with START_SYMBOL
    uint32_t memory  # which of a search's


# Common runs of two and three symbols have rows of their own. A run may sit in one of two slots.
cdef struct Runs:
    const uint32_t* keys  # 0 in an empty slot
    uint32_t size


cdef struct Network:
    const int8_t* inputs  # TABLES * size rows
    const int8_t* run_rows  # of one part each: an odd slot's is the last, and an even slot's the first
    const int8_t* memories  # a row for each symbol; NULL if each clause is read by itself
    const uint8_t* fading  # the weight of each of the REMEMBERED, newest first, in 256ths
    const int8_t* outputs
    const float* biases
    const uint16_t* symbols  # by code point of the basic plane
    Runs runs
    Pronouns pronouns
    uint32_t size  # 0 in a model with no network
    uint32_t width
    float scale  # from a dot product to a base-10 logarithm
    float weight  # against the word model's 1 - weight


cdef inline void start_context(Context* context) noexcept nogil:
    cdef int i
    for i in range(CONTEXT):
        context.symbols[i] = START_SYMBOL
    context.memory = 0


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


# The input rows of a context's symbols, and their number.
cdef inline int rows_of(const Context* context, uint32_t size, uint32_t* rows) noexcept nogil:
    cdef int i
    for i in range(CONTEXT):
        check_index(context.symbols[i], size)
        rows[i] = min(i, <int>PLACES) * size + context.symbols[i]
        if context.symbols[i] == START_SYMBOL:
            return i + 1
    return CONTEXT


# The slots of its last two symbols and of its last three, as far as they have any.
cdef inline int slots_of(
    const Context* context, int symbols, const Runs* runs, uint32_t* slots
) noexcept nogil:
    cdef int count = 0
    cdef uint64_t hash
    cdef uint32_t slot
    while count + 2 <= min(symbols, 3):
        hash = run_hash(context, count + 2)
        slot = run_slot(hash, runs.size)
        slot += runs.keys[slot] != <uint32_t>hash | 1
        if runs.keys[slot] != <uint32_t>hash | 1:
            break
        slots[count] = slot
        count += 1
    return count


cdef inline int part_of(uint32_t slot, uint32_t width) noexcept nogil:
    return slot & (width > <uint32_t>PART)


cdef inline uint16_t symbol_of(const Network* network, uint32_t point) noexcept nogil:
    if point >= PLANE or network.symbols[point] >= network.size:
        return UNKNOWN_SYMBOL
    return network.symbols[point]


cdef inline uint16_t mark_of(const Network* network, uint32_t point) noexcept nogil:
    cdef uint16_t symbol = symbol_of(network, point)
    return symbol if FIRST_MARK <= symbol <= OTHER_MARK else <uint16_t>OTHER_MARK


cdef inline void fill_hidden(
    const Network* network, const Context* context, const int16_t* memory, int16_t* hidden
) noexcept nogil:
    cdef uint32_t numbers[CONTEXT]
    cdef const int8_t* rows[CONTEXT]
    cdef const int8_t* runs[4]
    cdef int run_counts[2]
    cdef int count = rows_of(context, network.size, numbers), part, i
    for i in range(count):
        rows[i] = network.inputs + <size_t>numbers[i] * network.width
    run_counts[0] = run_counts[1] = 0
    for i in range(slots_of(context, count, &network.runs, numbers)):
        part = part_of(numbers[i], network.width)
        runs[2 * part + run_counts[part]] = network.run_rows + <size_t>numbers[i] * PART
        prefetch(runs[2 * part + run_counts[part]])
        prefetch(runs[2 * part + run_counts[part]] + PART // 2)
        run_counts[part] += 1
    sum_rows(hidden, network.width, memory, rows, count, runs, run_counts)


# The memory of up to REMEMBERED symbols, newest first.
cdef inline void fill_memory(
    const Network* network, const uint16_t* symbols, int count, int16_t* memory
) noexcept nogil:
    cdef const int8_t* rows[REMEMBERED]
    cdef int i
    for i in range(count):
        check_index(symbols[i], network.size)
        rows[i] = network.memories + <size_t>symbols[i] * network.width
    weighted_sum(memory, network.width, rows, network.fading, count)


cdef inline void prefetch_symbol(const Network* network, const int8_t* table, uint16_t symbol) noexcept nogil:
    cdef uint32_t line
    for line in range(network.width // 64):
        prefetch(table + <size_t>symbol * network.width + 64 * line)


cdef inline void prefetch_rows(const Network* network, const Context* context) noexcept nogil:
    prefetch(&network.runs.keys[run_slot(run_hash(context, 2), network.runs.size)])
    prefetch(&network.runs.keys[run_slot(run_hash(context, 3), network.runs.size)])
    prefetch_symbol(network, network.inputs, context.symbols[0])


cdef inline float symbol_score(const Network* network, const int16_t* hidden, uint16_t symbol) noexcept nogil:
    check_index(symbol, network.size)
    cdef const int8_t* row = network.outputs + <size_t>symbol * network.width
    return min(network.scale * logit(hidden, network.width, row) + network.biases[symbol], <float>0)


cdef int open_network(Arrays arrays, Network* network) except -1
