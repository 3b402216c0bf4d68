# From runs of units to words. As with the n-grams, indices are checked where they are used.

cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from pinyin_lm.model._arrays cimport Arrays, Field, get, group_range
from pinyin_lm.model._network cimport PLANE, Network
from pinyin_lm.model._ngrams cimport Ngrams

cdef enum:
    MAX_WORD_UNITS = 16
    SYLLABLE_BITS = 11
    FIRST_LETTER = 1 << SYLLABLE_BITS  # the unit of a, as in A股; only personal words have letters
    PLACEHOLDER_COUNT = 2
    TONE_SYLLABLES = 6
    PAIR_BITS = 22
    SYLLABLE_GROUPS = 14
    INDEXED_SYLLABLES = 32 * SYLLABLE_GROUPS  # more than Mandarin has


cdef enum NamePart:
    SURNAME
    GIVEN_FIRST
    GIVEN_LAST
    NAME_PARTS


# Node 0 is the root. A node's entries start with a run of consecutively numbered words, which
# the search finds as one range of a history's successors. Other words follow, then unknown
# characters, and then the parts of names, with the surnames last.
cdef struct Trie:
    Field units
    Field runs  # the length of each node's run
    Field children
    Field entries
    Field words  # at or past the size of the vocabulary, an unknown character or a part of a name
    Field costs  # of this reading
    Field bounds  # the least that the word costs when backed off; in a run, any later word too
    double cost_step
    double bound_step
    uint32_t node_count


# The word model knows each part of a name as one token, and the lexicon has what may fill it.
cdef struct Names:
    uint32_t tokens[NAME_PARTS]
    uint32_t firsts[NAME_PARTS]  # the lowest word of each part; 2**32 - 1 in a model without names


cdef inline void child_range(
    const Trie* trie, uint32_t node, uint32_t* begin, uint32_t* end
) noexcept nogil:
    end[0] = min(get(&trie.children, node + 1), trie.node_count)
    # Children come after their parent, so damage cannot make a loop.
    begin[0] = min(max(get(&trie.children, node), node + 1), end[0])


cdef inline void entry_range(
    const Trie* trie, uint32_t node, uint32_t* begin, uint32_t* end
) noexcept nogil:
    group_range(&trie.entries, node, trie.words.size, begin, end)


cdef inline double cost_at(const Trie* trie, uint32_t entry) noexcept nogil:
    return trie.cost_step * get(&trie.costs, entry)


cdef inline double bound_at(const Trie* trie, uint32_t entry) noexcept nogil:
    return trie.bound_step * get(&trie.bounds, entry)


# Which of 32 consecutive syllables follow a first one, and the node of the lowest that does.
cdef struct Followers:
    uint32_t bits
    uint32_t first_node


cdef struct Spellings:
    Field points
    Field starts


# Fills in the code points of a word, at most MAX_WORD_UNITS, and returns their number.
cdef inline uint32_t spell(const Spellings* spellings, uint32_t word, uint32_t* text) noexcept nogil:
    cdef uint32_t begin = 0, end = 0, size, i
    if word < spellings.starts.size - 1:
        group_range(&spellings.starts, word, spellings.points.size, &begin, &end)
    size = min(end - begin, <uint32_t>MAX_WORD_UNITS)
    for i in range(size):
        text[i] = get(&spellings.points, begin + i)
    return size


@cython.final
cdef class Lexicon:
    cdef readonly Ngrams ngrams
    cdef readonly list syllables
    cdef Arrays arrays
    cdef Trie tries[2]  # by the kind of arc: syllables, then characters
    cdef Spellings spellings
    cdef Network network
    cdef const uint32_t* placeholders
    cdef Field glyphs  # code point << SYLLABLE_BITS | syllable, sorted
    cdef Field tones  # beside the entries of the syllables' trie
    cdef const uint32_t* tone_sets  # what `tones` chooses among, or NULL if it holds them itself
    cdef uint32_t tone_set_count
    cdef Names names
    cdef uint16_t first_nodes[PLANE]  # the characters' trie's child of the root for each, or 0
    # For the spoken trie's first nodes, which have too many children to search quickly.
    cdef Followers followers[INDEXED_SYLLABLES][SYLLABLE_GROUPS]
    cdef uint32_t indexed_nodes  # it covers the nodes from 1 to so many
    # A Bloom filter of the edges below `first_nodes`, since most that a lattice seeks are not there.
    cdef uint8_t pairs[1 << PAIR_BITS - 3]
    cdef uint32_t filtered_nodes  # it covers the nodes from 1 to so many
    cdef uint32_t written_child(self, uint32_t node, uint32_t point) noexcept nogil
    cdef uint32_t tones_at(self, uint32_t entry) noexcept nogil
    cdef void index_followers(self) noexcept
    cdef int open_names(self) except -1
    cdef uint32_t word_of(self, const uint32_t* text, size_t size) noexcept nogil
    cdef int open_trie(self, str name, Trie* trie) except -1


cdef inline uint32_t bits_set(uint32_t bits) noexcept nogil:
    bits -= bits >> 1 & 0x55555555u
    bits = (bits & 0x33333333u) + (bits >> 2 & 0x33333333u)
    return (bits + (bits >> 4) & 0x0F0F0F0Fu) * 0x01010101u >> 24


# The first child of a node of the spoken trie that has at least that syllable, as `seek` finds it.
# The node must be indexed, and the syllable below INDEXED_SYLLABLES.
cdef inline uint32_t seek_follower(Lexicon lexicon, uint32_t node, uint32_t syllable) noexcept nogil:
    cdef const Followers* followers = &lexicon.followers[node - 1][syllable >> 5]
    return followers.first_node + bits_set(followers.bits & (1u << (syllable & 31)) - 1)


cdef inline bint has_follower(Lexicon lexicon, uint32_t node, uint32_t syllable) noexcept nogil:
    return lexicon.followers[node - 1][syllable >> 5].bits >> (syllable & 31) & 1


cdef inline uint32_t pair_bit(uint32_t node, uint32_t point) noexcept nogil:
    return (node * 0x10001u + point) * 0x9E3779B1u >> 32 - PAIR_BITS


# Whether the filter shows that a node of the characters' trie has no such child.
cdef inline bint is_ruled_out(Lexicon lexicon, uint32_t node, uint32_t point) noexcept nogil:
    cdef uint32_t bit = pair_bit(node, point)
    return node - 1 < lexicon.filtered_nodes and not lexicon.pairs[bit >> 3] >> (bit & 7) & 1
