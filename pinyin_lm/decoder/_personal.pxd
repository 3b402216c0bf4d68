# The user's own language model: words in a trie that can grow, keyed by syllables or characters,
# and how often each has been used, lately and after which word.

cimport cython
from libc.math cimport exp2f, log10f, powf
from libc.stdint cimport int64_t, uint32_t, uint64_t

from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.model._ngrams cimport START_ID, UNKNOWN_ID, State


# Node 0 is the root and word 0 is unused, so 0 ends every list.
cdef struct PersonalNode:
    uint32_t unit
    uint32_t child
    uint32_t sibling
    uint32_t word
    uint32_t parent


# Uses, counted twice: they fade slowly in one count and quickly in the other.
cdef struct Tally:
    float lasting
    float recent
    int64_t time  # when the counts were these


cdef struct PersonalWord:
    uint32_t text
    uint32_t size
    uint32_t following  # of the same node
    uint32_t token  # the word itself if the model has it; else its last part, for the next state
    bint in_model  # with this reading
    float reading_cost
    uint32_t tones
    float least  # the probability that it has for being listed by the user
    float stock  # and for being one of those that ship
    float opening  # and as a whole clause that is typed by its initials
    Tally uses
    # Worked out from the uses, once for each version of the lexicon.
    float lift
    float share
    uint64_t version


# The uses of a word after a token; or with word 0, of all words after it.
cdef struct Pair:
    uint64_t key  # 0 in an empty slot
    Tally uses


# The fields of `ime.habits.Mixture`.
cdef struct Mixture:
    float half_life
    float recent_half_life
    float lasting_weight
    float lasting_prior
    float recent_weight
    float recent_prior
    float lift_exponent
    float known_share
    float new_share
    float pair_weight
    float pair_prior
    float opening_prior


@cython.final
cdef class PersonalLexicon:
    cdef Lexicon lexicon
    cdef Mixture mixture
    cdef uint32_t kind  # of the arcs that its units are on
    cdef PersonalNode* nodes
    cdef size_t node_count, node_capacity
    cdef uint32_t* slots  # a hash table of the nodes, by their parents and units; 0 in an empty slot
    cdef size_t slot_capacity
    cdef PersonalWord* words
    cdef size_t word_count, word_capacity
    cdef uint32_t* text
    cdef size_t text_size, text_capacity
    cdef Pair* pairs
    cdef size_t pair_count, pair_capacity
    cdef Tally uses  # of all words
    cdef int64_t now
    cdef uint64_t version

    cdef uint32_t spell(self, uint32_t word, const uint32_t** text) noexcept nogil
    cdef void weigh(self, PersonalWord* word) noexcept nogil
    cdef Py_ssize_t number_of(self, str text, list units, bint adds=*) except -1
    cdef int widen_slots(self) except -1
    cdef Py_ssize_t child(self, uint32_t node, uint32_t unit) except -1
    cdef uint32_t last_token(self, const uint32_t* text, size_t size) noexcept
    cdef void find_reading(self, PersonalWord* word, list units) noexcept
    cdef Tally* tally_of(self, uint32_t token, uint32_t word) except NULL
    cdef void add(self, Tally* tally, Tally more, float sign) noexcept


cdef inline uint32_t* node_slot(PersonalLexicon own, uint32_t parent, uint32_t unit) noexcept nogil:
    cdef size_t slot = (<uint64_t>parent << 21 | unit) * 0x9E3779B97F4A7C15ULL >> 32
    cdef uint32_t* found = &own.slots[slot & (own.slot_capacity - 1)]
    while found[0] and (own.nodes[found[0]].unit != unit or own.nodes[found[0]].parent != parent):
        slot += 1
        found = &own.slots[slot & (own.slot_capacity - 1)]
    return found


# 0 if there is none.
cdef inline uint32_t child_of(PersonalLexicon own, uint32_t parent, uint32_t unit) noexcept nogil:
    return node_slot(own, parent, unit)[0] if own.nodes[parent].child else 0


cdef inline bint is_users(const PersonalWord* word) noexcept nogil:
    return word.least > 0 or word.uses.lasting > 0


cdef inline bint is_offered(const PersonalWord* word) noexcept nogil:
    return is_users(word) or word.stock > 0


cdef inline float faded(float count, int64_t age, float half_life) noexcept nogil:
    return count * exp2f(-age / half_life) if age > 0 else count


# The slot of a pair, or the empty one where it would go.
cdef inline Pair* pair_slot(Pair* pairs, size_t capacity, uint64_t key) noexcept nogil:
    cdef size_t slot = key * 0x9E3779B97F4A7C15ULL >> 32
    while pairs[slot & (capacity - 1)].key and pairs[slot & (capacity - 1)].key != key:
        slot += 1
    return &pairs[slot & (capacity - 1)]


cdef inline uint64_t pair_key(uint32_t token, uint32_t word) noexcept nogil:
    return (<uint64_t>token + 1) << 32 | word


cdef inline float uses_after(PersonalLexicon own, uint32_t token, uint32_t word) noexcept nogil:
    cdef const Tally* uses = &pair_slot(own.pairs, own.pair_capacity, pair_key(token, word)).uses
    return faded(uses.lasting, own.now - uses.time, own.mixture.half_life) if uses.lasting > 0 else 0


# log P(word | state) for this user, where `base` is the model's. Use lifts the model's probability,
# so that context keeps its say. The word's share of the user's text, and of what followed the
# last word there, are added.
cdef inline float with_habits(
    PersonalLexicon own, const State* state, uint32_t number, float base
) noexcept nogil:
    cdef PersonalWord* word = &own.words[number]
    cdef float total, after
    if word.version != own.version:
        own.weigh(word)
    total = word.share
    if word.in_model:
        total += word.lift * powf(10, base - word.reading_cost)
    if state.depth and state.words[0] != UNKNOWN_ID and word.uses.lasting > 0:
        after = uses_after(own, state.words[0], number)
        if after > 0:
            total += own.mixture.pair_weight * after / (
                uses_after(own, state.words[0], 0)
                + (own.mixture.opening_prior if state.words[0] == START_ID else own.mixture.pair_prior)
            )
    return log10f(min(total, <float>1))
