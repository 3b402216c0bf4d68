# From runs of units to words. As with the n-grams, indices are checked where they are used.

cimport cython
from libc.stdint cimport uint16_t, uint32_t

from pinyin_lm._memory cimport check_index
from pinyin_lm.model._network cimport Network
from pinyin_lm.model._ngrams cimport Arrays, Ngrams, group_range

cdef enum:
    MAX_WORD_UNITS = 16
    RUN_BITS = 11
    SYLLABLE_BITS = 11
    FIXED_POINT = 1024
    PLACEHOLDER_COUNT = 2
    TONE_SYLLABLES = 6


cdef struct Entry:
    uint32_t word  # at or past the size of the vocabulary, a character that scores as <unk>
    uint16_t cost  # of this reading, times FIXED_POINT
    uint16_t bound  # the least that the word costs when backed off; in a run, any later word too


cdef struct Links:
    uint32_t children
    uint32_t entries


# Node 0 is the root. A node's entries start with a run of consecutively numbered words, which
# the search finds as one range of a history's successors. Unknown characters come last.
cdef struct Trie:
    const uint32_t* units  # unit << RUN_BITS | the length of the run
    const Links* links
    const Entry* entries
    uint32_t node_count
    uint32_t entry_count


cdef inline void child_range(
    const Trie* trie, uint32_t node, uint32_t* begin, uint32_t* end
) noexcept nogil:
    check_index(node, trie.node_count)
    end[0] = min(trie.links[node + 1].children, trie.node_count)
    # Children come after their parent, so damage cannot make a loop.
    begin[0] = min(max(trie.links[node].children, node + 1), end[0])


cdef inline void entry_range(
    const Trie* trie, uint32_t node, uint32_t* begin, uint32_t* end
) noexcept nogil:
    check_index(node, trie.node_count)
    end[0] = min(trie.links[node + 1].entries, trie.entry_count)
    begin[0] = min(trie.links[node].entries, end[0])


cdef struct Spellings:
    const uint32_t* text
    const uint32_t* starts
    uint32_t text_size
    uint32_t count


# The code points of a word, and their number.
cdef inline uint32_t spell(
    const Spellings* spellings, uint32_t word, const uint32_t** text
) noexcept nogil:
    cdef uint32_t begin = 0, end = 0
    if word < spellings.count:
        group_range(spellings.starts, word, spellings.text_size, &begin, &end)
    text[0] = spellings.text + begin
    return end - begin


@cython.final
cdef class Lexicon:
    cdef readonly Ngrams ngrams
    cdef readonly list syllables
    cdef Arrays arrays
    cdef Trie tries[2]  # by the kind of arc: syllables, then characters
    cdef Spellings spellings
    cdef Network network
    cdef const uint32_t* placeholders
    cdef const uint32_t* glyphs  # code point << SYLLABLE_BITS | syllable, sorted
    cdef uint32_t glyph_count
    cdef const uint32_t* tones  # beside the entries of the syllables' trie
    cdef uint32_t word_of(self, const uint32_t* text, size_t size) noexcept nogil
    cdef int open_trie(self, str name, Trie* trie) except -1
