"""The third step in each column: adding the character model's score to the best candidates.

It also scores the end of a clause and of the input. The pretrained rescorer of `--careful` is
another matter, and is in the package `rescoring`.
"""

from libc.math cimport INFINITY, log10, pow
from libc.stdint cimport int16_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from pinyin_lm._memory cimport check_index, reserve
from pinyin_lm.decoder._lattice cimport PLACEHOLDER, Arc
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS
from pinyin_lm.decoder._personal cimport with_habits
from pinyin_lm.decoder._trellis cimport (
    HIDDEN_SLOTS, MIXED_ORDERS, NONE, PERSONAL_WORD, RESTART, Candidate, Hypothesis, Memory, Mixing, Symbols,
    Trellis, check_size, spelling,
)
from pinyin_lm.model._arrays cimport group_range, prefetch_range
from pinyin_lm.model._network cimport (
    CONTEXT, END_SYMBOL, FIRST_MARK, FIRST_PLACEHOLDER, OTHER_MARK, REMEMBERED, UNKNOWN_SYMBOL, Context,
    Network, fill_hidden, fill_memory, mark_of, prefetch_rows, prefetch_symbol, push_symbol, start_context,
    symbol_of, symbol_score,
)
from pinyin_lm.model._ngrams cimport END_ID, START_ID, Level, State, score
from pinyin_lm.model._pronouns cimport PRONOUNS, fill_leanings

cdef enum:
    ANY_MARK = 0x110000

# The character model has one symbol for all the rarest characters. This is for which one it is.
cdef double RARE_CHARACTER_COST = 3.0


cdef size_t rescore(Trellis trellis, size_t size) noexcept nogil:
    cdef Candidate* items = trellis.candidates
    cdef size_t kept = 0, i
    cdef double weight, best = -INFINITY, rest, least
    for i in range(size):
        if items[i].token < RESTART:
            prefetch_candidate(trellis, &items[i])
    for i in range(size):
        if items[i].token < RESTART and items[i].step.word < PERSONAL_WORD:
            weight = trellis.lm_scale * character_weight(trellis, &items[i])
            rest = items[i].step.score - weight * items[i].word_score
            rest += trellis.lm_scale * word_bonus(trellis, &items[i])
            least = (best - trellis.state_beam - rest) / weight
            items[i].step.score = rest + weight * characters_score(trellis, &items[i], least)
        elif items[i].token < RESTART:
            rescore_personal(trellis, &items[i])
        best = max(best, items[i].step.score)
        items[kept] = items[i]
        kept += -INFINITY < items[i].step.score < INFINITY
    return kept


cdef inline double character_weight(Trellis trellis, const Candidate* candidate) noexcept nogil:
    cdef uint32_t matched = min(candidate.matched, <uint32_t>MIXED_ORDERS - 1)
    return trellis.character_weight + trellis.mixing.extra_weights[matched]


cdef inline double word_bonus(Trellis trellis, const Candidate* candidate) noexcept nogil:
    cdef const Mixing* mixing = &trellis.mixing
    cdef double cost = mixing.word_cost + (0 if candidate.matched else mixing.backoff_cost)
    return -mixing.rarity_bonus * trellis.model.unigrams[candidate.token] - cost


cdef inline void prefetch_candidate(Trellis trellis, const Candidate* candidate) noexcept nogil:
    cdef const Network* network = &trellis.lexicon.network
    cdef const Level* levels = &trellis.model.levels[0]
    cdef Context context = trellis.hypotheses[candidate.step.previous].context
    cdef uint16_t symbols[MAX_WORD_UNITS]
    cdef uint32_t size = symbols_of(trellis, candidate, symbols), i, begin, end
    for i in range(size):
        prefetch_symbol(network, network.outputs, symbols[i])
        push_symbol(&context, symbols[i])
        if i + 1 < size:
            prefetch_rows(network, &context)
    if candidate.matched and trellis.model.longest > 1:
        group_range(&levels[0].children, candidate.token, levels[1].histories.size, &begin, &end)
        prefetch_range(&levels[1].histories.keys, begin, end)


cdef double mixed_score(Trellis trellis, const Candidate* candidate) noexcept nogil:
    if not trellis.character_weight:
        return candidate.word_score
    cdef double characters = characters_score(trellis, candidate, -INFINITY)
    cdef double shift = character_weight(trellis, candidate) * (characters - candidate.word_score)
    return candidate.word_score + shift + word_bonus(trellis, candidate)


cdef void rescore_personal(Trellis trellis, Candidate* candidate) noexcept nogil:
    """Habits apply to what the two models say together."""
    cdef const State* state = &trellis.hypotheses[candidate.step.previous].state
    cdef uint32_t own = candidate.step.word - PERSONAL_WORD
    if trellis.personal.words[own].in_model:
        candidate.step.score += trellis.lm_scale * (
            with_habits(trellis.personal, state, own, mixed_score(trellis, candidate))
            - with_habits(trellis.personal, state, own, candidate.word_score)
        )


cdef inline const int16_t* hidden_after(Trellis trellis, const Context* context) noexcept nogil:
    """Words that begin alike, and paths that cut the same text differently, share their contexts."""
    cdef uint64_t halves[2]
    memcpy(halves, context.symbols, sizeof(halves))
    cdef size_t slot = ((halves[0] + 31 * halves[1]) * 0x9E3779B97F4A7C15ULL >> 54) % HIDDEN_SLOTS
    if memcmp(&trellis.hidden_contexts[slot], context, sizeof(Context)):
        check_index(context.memory, trellis.memory_count)
        fill_hidden(
            &trellis.lexicon.network, context, trellis.memories[context.memory].values,
            trellis.hidden[slot].values,
        )
        trellis.hidden_contexts[slot] = context[0]
    return trellis.hidden[slot].values


cdef inline uint32_t symbols_of(
    Trellis trellis, const Candidate* candidate, uint16_t* symbols
) noexcept nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[candidate.step.arc]
    cdef const uint32_t* text = &arc.unit
    cdef uint32_t size = 1, i
    if arc.kind == PLACEHOLDER:
        symbols[0] = FIRST_PLACEHOLDER + arc.unit
        return 1
    if candidate.step.word != NONE:
        size = min(spelling(trellis, candidate.step.word, &text), <uint32_t>MAX_WORD_UNITS)
    for i in range(size):
        symbols[i] = symbol_of(&trellis.lexicon.network, text[i])
    return size


cdef inline double characters_score(Trellis trellis, const Candidate* candidate, double least) noexcept nogil:
    """It gives up once the score is below `least`."""
    cdef const Network* network = &trellis.lexicon.network
    cdef Context context = trellis.hypotheses[candidate.step.previous].context
    cdef uint16_t symbols[MAX_WORD_UNITS]
    cdef uint32_t size = symbols_of(trellis, candidate, symbols), i
    cdef double total = 0
    if context.memory and size and network.pronouns.cues != NULL:
        # Only the character model's share of this total counts, and a leaning counts in full.
        for i in range(PRONOUNS):
            if symbols[0] == network.pronouns.figures.symbols[i]:
                total = trellis.memories[context.memory].leanings[i] / trellis.character_weight
    for i in range(size):
        if total < least:
            return -INFINITY
        trellis.work.characters += 1
        total += symbol_score(network, hidden_after(trellis, &context), symbols[i])
        total -= RARE_CHARACTER_COST * (symbols[i] == UNKNOWN_SYMBOL)
        push_symbol(&context, symbols[i])
    return total


cdef int carry_context(Trellis trellis, const Candidate* candidate, Hypothesis* new) except -1 nogil:
    cdef const Network* network = &trellis.lexicon.network
    cdef const Hypothesis* before = &trellis.hypotheses[candidate.step.previous]
    cdef uint16_t symbols[MAX_WORD_UNITS]
    cdef Symbols earlier
    cdef Memory* memory
    cdef uint32_t i
    new.context = before.context
    if candidate.token < RESTART:
        new.added = symbols_of(trellis, candidate, symbols)
        for i in range(new.added):
            push_symbol(&new.context, symbols[i])
    elif candidate.token == RESTART and network.memories == NULL:
        start_context(&new.context)
    elif candidate.token == RESTART and not is_empty(&before.state):
        push_symbol(&new.context, mark_of(network, trellis.lattice.arcs[candidate.step.arc].unit))
        new.added, new.context.memory = 1, trellis.memory_count
        recall(trellis, new, &earlier)
        check_size(8 * trellis.memory_count)
        reserve(&trellis.memories, &trellis.memory_capacity, trellis.memory_count + 1, sizeof(Memory))
        memory = &trellis.memories[trellis.memory_count]
        fill_memory(network, earlier.newest_first, earlier.count, memory.values)
        if network.pronouns.cues != NULL:
            fill_leanings(&network.pronouns, earlier.newest_first, earlier.count, memory.leanings)
        trellis.memory_count += 1
    prefetch_rows(network, &new.context)
    return 0


cdef void recall(Trellis trellis, const Hypothesis* hypothesis, Symbols* symbols) noexcept nogil:
    cdef uint32_t count = 0, steps = 0, i
    # Steps that add nothing, such as quotation marks, must not make the walk long.
    while hypothesis.step.previous != NONE and count < REMEMBERED and steps < 4 * REMEMBERED:
        for i in range(min(hypothesis.added, <uint32_t>CONTEXT, REMEMBERED - count)):
            symbols.newest_first[count] = hypothesis.context.symbols[i]
            count += 1
        hypothesis, steps = &trellis.hypotheses[hypothesis.step.previous], steps + 1
    for i in range(min(trellis.before.count, REMEMBERED - count) if hypothesis.step.previous == NONE else 0):
        symbols.newest_first[count] = trellis.before.newest_first[i]
        count += 1
    symbols.count = count


cdef inline bint is_empty(const State* state) noexcept nogil:
    return state.depth and state.words[0] == START_ID


cdef double clause_end(Trellis trellis, uint32_t hypothesis, uint32_t mark) noexcept nogil:
    cdef const Hypothesis* last = &trellis.hypotheses[hypothesis]
    cdef uint32_t matched = 0
    if is_empty(&last.state):
        return 0
    cdef double total = score(trellis.model, &last.state, END_ID, &matched)
    if trellis.character_weight:
        total += trellis.character_weight * (mark_score(trellis, &last.context, mark) - total)
    return trellis.lm_scale * total


cdef inline double mark_score(Trellis trellis, const Context* context, uint32_t mark) noexcept nogil:
    cdef const Network* network = &trellis.lexicon.network
    cdef const int16_t* hidden = hidden_after(trellis, context)
    cdef uint16_t symbol
    if network.memories == NULL:
        return symbol_score(network, hidden, END_SYMBOL)
    if mark != ANY_MARK:
        return symbol_score(network, hidden, mark_of(network, mark))
    cdef double total = pow(10, symbol_score(network, hidden, END_SYMBOL)) + 1e-30
    for symbol in range(FIRST_MARK, OTHER_MARK + 1):
        total += pow(10, symbol_score(network, hidden, symbol))
    return min(log10(total), 0.0)


cdef double ending(Trellis trellis, uint32_t hypothesis) noexcept nogil:
    cdef double closed = clause_end(trellis, hypothesis, ANY_MARK)
    if not trellis.open_end:
        return closed
    return log10(trellis.open_end + (1 - trellis.open_end) * pow(10, closed))
