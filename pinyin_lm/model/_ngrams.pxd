# The model's one question, (state, word) -> (log probability, next state), over mapped arrays.
#
# Opening a model checks the sizes of its arrays, not their contents. So every index read from
# an array is checked where it is used: damage may give a wrong score, but never a wild read.

cimport cython
from libc.math cimport log10f
from libc.stdint cimport UINT32_MAX, uint32_t

from pinyin_lm._memory cimport check_index
from pinyin_lm.model._arrays cimport Arrays, Field, get, group_range, prefetch_eighths, seek

cdef enum:
    MAX_HISTORY = 5
    BATCH = 16
    UNKNOWN_ID = 0
    START_ID = 1
    END_ID = 2


# Sorted numbers, each with a value. The values stand beside the keys, or else they are a codebook.
cdef struct Keyed:
    Field keys
    Field codes
    const float* values
    uint32_t size
    bint is_quantised


# The histories of one length. Those of one word are numbered by that word. A longer one is
# keyed by its oldest word, among the children of the history that lacks that word.
cdef struct Level:
    Keyed histories  # with their back-off weights
    Field children  # where each history's children start in the next level
    Field starts  # where its successors start
    Keyed successors  # with their log probabilities


# An unseen bigram v w has base(w) + left(v) * right(w) * table(row(v), column(w)).
# A pair that the table lacks has row_backoffs[row] * prior(w).
cdef struct GuideWord:
    uint32_t row
    uint32_t column
    float left
    float right
    float base
    float prior


cdef struct Guide:
    const GuideWord* words  # NULL in a model without a guide
    Field starts
    const float* row_backoffs
    uint32_t rows
    Keyed table


# The guide's row for one history.
cdef struct GuideRow:
    uint32_t begin
    uint32_t end
    uint32_t cursor
    float left
    float backoff


cdef struct Model:
    uint32_t longest  # words in the longest history
    uint32_t size  # words in the vocabulary
    const float* unigrams
    Level levels[MAX_HISTORY]
    Guide guide


# The longest history that the model knows. `depth` and `node` identify it. The rest is looked
# up once, for all the words that will be scored after it.
cdef struct State:
    uint32_t depth
    uint32_t node
    uint32_t words[MAX_HISTORY]  # newest first
    uint32_t begin[MAX_HISTORY]  # the successors of the last 1, 2, ... words
    uint32_t end[MAX_HISTORY]
    float backoff[MAX_HISTORY + 1]  # what it costs to use only the last 0, 1, ... words


cdef inline uint32_t key_at(const Keyed* table, uint32_t index) noexcept nogil:
    return get(&table.keys, index)


cdef inline float value_at(const Keyed* table, uint32_t index) noexcept nogil:
    check_index(index, table.size)
    return table.values[get(&table.codes, index) if table.is_quantised else index]


cdef struct Seek:
    uint32_t at
    uint32_t end
    uint32_t key


# `seek` for up to BATCH ranges, each from `at` to `end`; `at` becomes the answer. They take their
# steps in turn, so that one's wait for memory overlaps the others'.
cdef inline void seek_together(const Keyed* table, Seek* seeks, uint32_t count) noexcept nogil:
    cdef uint32_t sizes[BATCH]
    cdef uint32_t places[BATCH]
    cdef uint32_t wanted[BATCH]
    cdef uint32_t owners[BATCH]
    cdef Field keys = table.keys
    cdef uint32_t active = 0, largest = 0, half, i
    for i in range(count):
        sizes[active], places[active], owners[active] = seeks[i].end - seeks[i].at, seeks[i].at, i
        wanted[active] = seeks[i].key
        largest |= sizes[active]
        active += sizes[active] != 0
    while largest > 1:
        largest = 0
        for i in range(active):
            half = sizes[i] >> 1
            if half > 8:
                prefetch_eighths(&keys, places[i], half)
            places[i] += half & -<uint32_t>(get(&keys, places[i] + half) < wanted[i])
            sizes[i] -= half
            largest |= sizes[i]
    for i in range(active):
        seeks[owners[i]].at = places[i] + (get(&keys, places[i]) < wanted[i])


# The index of `key` in [begin, end), or UINT32_MAX.
cdef inline uint32_t find(
    const Keyed* table, uint32_t begin, uint32_t end, uint32_t key
) noexcept nogil:
    cdef uint32_t index = seek(&table.keys, begin, end, key)
    return index if index < end and key_at(table, index) == key else UINT32_MAX


cdef inline void open_guide_row(const Guide* guide, uint32_t word, GuideRow* row) noexcept nogil:
    cdef uint32_t number = min(guide.words[word].row, guide.rows - 1)
    group_range(&guide.starts, number, guide.table.size, &row.begin, &row.end)
    row.cursor = row.begin
    row.left = guide.words[word].left
    row.backoff = guide.row_backoffs[number]


# The probability, not its logarithm, that takes the unigram's place. Homophones have rising
# columns, so the search first tries a few steps from where the last one ended.
cdef inline float guided(const Guide* guide, GuideRow* row, uint32_t word) noexcept nogil:
    cdef const GuideWord* entry = &guide.words[word]
    cdef uint32_t at = row.cursor
    cdef float link = row.backoff * entry.prior
    if at > row.begin and key_at(&guide.table, at - 1) >= entry.column:
        at = seek(&guide.table.keys, row.begin, at, entry.column)
    elif row.end - at > 4 and key_at(&guide.table, at + 4) < entry.column:
        at = seek(&guide.table.keys, at + 4, row.end, entry.column)
    else:
        while at < row.end and key_at(&guide.table, at) < entry.column:
            at += 1
    row.cursor = at
    if at < row.end and key_at(&guide.table, at) == entry.column:
        link = value_at(&guide.table, at)
    return entry.base + row.left * entry.right * link


# log P(word | state), for a word below model.size. `matched` becomes the number of history
# words in the longest n-gram found. The suffix of every n-gram is present, so a miss ends it.
cdef inline float score(
    const Model* model, const State* state, uint32_t word, uint32_t* matched
) noexcept nogil:
    cdef uint32_t depth = 0, index, found = 0, begin, end
    cdef GuideRow row
    check_index(word, model.size)
    while depth < state.depth:
        begin, end = state.begin[depth], state.end[depth]
        # Keys are distinct, so a word near either end of the vocabulary is as near that end here.
        # </s>, the placeholders and the parts of names all are.
        begin, end = end - min(end - begin, model.size - word), begin + min(end - begin, word + 1)
        index = find(&model.levels[depth].successors, min(begin, end), end, word)
        if index == UINT32_MAX:
            break
        found = index
        depth += 1
    matched[0] = depth
    if depth:
        return state.backoff[depth] + value_at(&model.levels[depth - 1].successors, found)
    if model.guide.words != NULL and state.depth:
        open_guide_row(&model.guide, state.words[0], &row)
        return state.backoff[0] + log10f(guided(&model.guide, &row, word))
    return state.backoff[0] + model.unigrams[word]


# The state after `word`, given what `score` matched. `after` must not be `state`.
cdef inline void advance(
    const Model* model, const State* state, uint32_t word, uint32_t matched, State* after
) noexcept nogil:
    advance_with(model, state, word, matched, NULL, after)


# The same. `pair`, if not NULL, is the finished search for the history of the last two words.
cdef inline void advance_with(
    const Model* model, const State* state, uint32_t word, uint32_t matched, const Seek* pair, State* after
) noexcept nogil:
    cdef uint32_t limit = min(matched + 1, model.longest), depth = 0, node = word, begin, end
    cdef const Level* level
    check_index(word, model.size)
    after.node = 0
    after.words[0] = word
    while depth < limit:
        level = &model.levels[depth]
        if depth:
            if depth == 1 and pair != NULL:
                begin, end = pair.at, min(pair.at + 1, pair.end)
            else:
                group_range(&model.levels[depth - 1].children, node, level.histories.size, &begin, &end)
            node = find(&level.histories, begin, end, state.words[depth - 1])
            if node == UINT32_MAX:
                break
            after.words[depth] = state.words[depth - 1]
        after.node = node
        after.backoff[depth] = value_at(&level.histories, node)
        group_range(
            &level.starts, node, level.successors.size, &after.begin[depth], &after.end[depth]
        )
        depth += 1
    after.depth = depth
    after.backoff[depth] = 0
    while depth:
        depth -= 1
        after.backoff[depth] += after.backoff[depth + 1]


cdef inline void clear(State* state) noexcept nogil:
    state.depth = state.node = 0
    state.words[0] = UNKNOWN_ID
    state.backoff[0] = 0


@cython.final
cdef class Ngrams:
    cdef Model model
    cdef State start
    cdef Arrays arrays
    cdef int open_level(self, uint32_t depth) except -1
    cdef int open_guide(self) except -1


@cython.final
cdef class ModelState:
    cdef State state
    cdef Ngrams owner
