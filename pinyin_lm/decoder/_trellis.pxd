# What a search builds, column by column. Three modules fill it: _matching finds the words that
# end in a column, _scoring offers them after each path, and _survival keeps the best.

from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from pinyin_lm._memory cimport check_index
from pinyin_lm.decoder._lattice cimport Lattice
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS, Lexicon, spell
from pinyin_lm.decoder._personal cimport PersonalLexicon
from pinyin_lm.model._network cimport MAX_WIDTH, REMEMBERED, Context
from pinyin_lm.model._ngrams cimport Model, State
from pinyin_lm.model._pronouns cimport PRONOUNS

cdef enum:
    NONE = -1
    PERSONAL_WORD = 1 << 30  # added to the number of a word that the user taught
    # In place of a word: what a candidate does to the state instead.
    RESTART = 0x7FFFFFFE
    STAY = 0x7FFFFFFF
    HIDDEN_SLOTS = 128
    MIXED_ORDERS = 3
    NODE_COSTS = 4096
    MAX_ITEMS = 1 << 25  # of each kind, which is a few gigabytes in all


# One word, or one arc that passes through, added to a path.
cdef struct Step:
    double score  # of the whole path so far
    int32_t previous  # the hypothesis that it extends
    int32_t word  # NONE if the arc's own text is written
    uint32_t arc  # the last arc that it covers
    int32_t match  # all of a word's arcs; NONE with no word


# The best path to one state of the word model in one column.
cdef struct Hypothesis:
    Step step
    uint32_t column
    int32_t rivals  # the first of the other steps that lead here, or NONE
    State state
    Context context  # for the character model
    uint32_t added  # symbols, by this step


cdef struct Rival:
    Step step
    int32_t following


# A step whose next state is not worked out yet, since most are never needed.
cdef struct Candidate:
    Step step
    uint32_t token  # what the word model was asked about, or RESTART or STAY
    uint32_t matched
    float word_score  # the word model's part of the step, before scaling


# A run of arcs that spells a prefix of some word.
cdef struct Match:
    uint32_t node
    uint32_t start
    uint32_t arc
    int32_t shorter  # the match without the last arc, or NONE
    float cost  # infinite if look-ahead pruning has dropped it
    float worth  # by look-ahead pruning
    uint8_t kind
    uint8_t length
    uint8_t constrained  # an arc asks for a certain character or tone
    uint8_t gaps  # empty arcs passed over
    uint8_t has_wildcard  # a word may have one, or two in a row would match the whole lexicon
    uint8_t guessed  # its arcs' flags GUESSED and SLIP
    uint8_t personal  # the node is one of the personal lexicon


# Where a column's items end. They begin where those of the column before end.
cdef struct Column:
    uint32_t arcs
    uint32_t matches
    uint32_t hypotheses
    uint32_t rivals
    uint32_t memories
    # For look-ahead pruning: the best score up to here and from here on, and how far their sum is behind.
    double before
    double after
    double loss


# The character model's hidden layer after a context.
cdef struct Hidden:
    int16_t values[MAX_WIDTH]


# What it makes of the clauses before. Paths merge at a mark, so those after it share one.
cdef struct Memory:
    int16_t values[MAX_WIDTH]
    float leanings[PRONOUNS]


cdef struct Symbols:
    uint16_t newest_first[REMEMBERED]
    uint32_t count


# The fields of `settings.Mixing`. All are 0 for the model's own mixture.
cdef struct Mixing:
    float extra_weights[MIXED_ORDERS]  # by the words of history in the longest n-gram
    float word_cost
    float backoff_cost
    float rarity_bonus


# The cost of the cheapest word at a node of a trie. The key 0, which is the root's, is for none.
cdef struct NodeCost:
    uint32_t key
    float least


cdef struct Work:
    uint64_t probes  # searches among a history's successors, or among its children
    uint64_t candidates
    uint64_t characters  # scored by the character model


cdef class Trellis:
    cdef Lexicon lexicon
    cdef Lattice lattice
    cdef readonly PersonalLexicon personal
    cdef const Model* model
    cdef const State* start

    cdef public double beam  # how far below a column's best a candidate may score
    cdef public double reach  # how far context is assumed to lift a word above its unigram
    cdef public uint32_t max_candidates  # of a column, that the character model sees
    cdef public double state_beam  # the beam again, once it has
    cdef public uint32_t max_states  # in one column
    cdef public double look_ahead  # how far behind a word may be when context is ignored
    cdef public double spelt_cost  # of a guess that ends where the keys are spelt out; may be infinite
    cdef public double spelt_slip_cost  # the same, of a guess with a slip
    cdef public float initial_discount  # for an initial that follows another in one word
    cdef public double dearest_pair  # of two doubtful arcs in one word
    cdef public double lm_scale
    cdef public double name_trust  # how many times more the arcs' costs count within a name
    cdef double character_weight  # 0 leaves the character model out
    cdef Mixing mixing
    cdef public bint keeps_rivals  # needed for anything but the best path
    cdef public double open_end  # the chance that input stops where a clause does not
    cdef readonly uint32_t origin  # the columns before it are text that was already written
    cdef readonly Work work

    cdef Column* columns
    cdef size_t column_count, column_capacity
    cdef Match* matches
    cdef size_t match_count, match_capacity
    cdef Hypothesis* hypotheses
    cdef size_t hypothesis_count, hypothesis_capacity
    cdef Rival* rivals
    cdef size_t rival_count, rival_capacity
    cdef Memory* memories  # the first is empty
    cdef size_t memory_count, memory_capacity
    cdef Symbols before  # column 0

    # Scratch for the column being built.
    cdef Candidate* candidates
    cdef size_t candidate_count, candidate_capacity
    cdef int32_t* slots
    cdef size_t slot_capacity
    cdef double floor
    cdef uint32_t spelt[MAX_WORD_UNITS]
    cdef Hidden hidden[HIDDEN_SLOTS]  # of recent contexts, each in the slot of its hash
    cdef Context hidden_contexts[HIDDEN_SLOTS]
    cdef NodeCost node_costs[NODE_COSTS]


cdef inline int check_size(size_t items) except -1 nogil:
    if items > MAX_ITEMS:
        with gil:
            raise MemoryError()
    return 0


cdef inline uint32_t first_hypothesis(Trellis trellis, uint32_t column) noexcept nogil:
    check_index(column, trellis.column_count + 1)
    return trellis.columns[column - 1].hypotheses if column else 0


# The code points of a word, which last until the next call, and their number.
cdef inline uint32_t spelling(Trellis trellis, uint32_t word, const uint32_t** text) noexcept nogil:
    if word >= PERSONAL_WORD and trellis.personal is not None:
        return trellis.personal.spell(word - PERSONAL_WORD, text)
    text[0] = trellis.spelt
    return spell(&trellis.lexicon.spellings, word, trellis.spelt)


# The code points that a step writes, and their number.
cdef inline uint32_t written(Trellis trellis, const Step* step, const uint32_t** text) noexcept nogil:
    if step.word != NONE:
        return spelling(trellis, step.word, text)
    check_index(step.arc, trellis.lattice.arc_count)
    text[0] = trellis.lattice.text + trellis.lattice.arcs[step.arc].text_begin
    return trellis.lattice.arcs[step.arc].text_end - trellis.lattice.arcs[step.arc].text_begin
