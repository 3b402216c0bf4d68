"""Building the table of words and their beginnings from a lexicon's trie of characters."""

cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from pinyin_lm.decoder._lexicon cimport Lexicon, Trie, child_range, entry_range
from pinyin_lm.model._arrays cimport get

cdef enum:
    AHEAD = 16  # nodes whose slots are on their way


@cython.final
cdef class Prefixes:
    """Threads may share it."""

    def __cinit__(self, Lexicon lexicon not None):
        cdef const Trie* trie = &lexicon.tries[1]  # the first is over syllables
        cdef size_t size = 2, slot
        cdef uint32_t node
        while size < 2 * <size_t>trie.node_count:
            size *= 2
        self.slots, self.mask = <uint16_t*>calloc(size, sizeof(uint16_t)), size - 1
        cdef uint64_t* keys = <uint64_t*>calloc(<size_t>trie.node_count + AHEAD, sizeof(uint64_t))
        if self.slots == NULL or keys == NULL:
            free(keys)
            raise MemoryError()
        with nogil:
            fill_keys(trie, keys)
            for node in range(1, trie.node_count):
                prefetch_key(self, keys[node + AHEAD])
                if not keys[node]:  # damage has left it with no parent
                    continue
                slot = keys[node] & self.mask
                while self.slots[slot]:
                    slot = (slot + 1) & self.mask
                self.slots[slot] = tag_of(keys[node]) << VALUE_BITS | value_at(lexicon, node)
        free(keys)

    def __dealloc__(self):
        free(self.slots)


cdef void fill_keys(const Trie* trie, uint64_t* keys) noexcept nogil:
    cdef uint32_t node, child, begin, end, done = 0
    for node in range(trie.node_count):
        child_range(trie, node, &begin, &end)
        for child in range(max(begin, done), end):  # damage cannot make the ranges overlap
            keys[child] = extended(keys[node], get(&trie.units, child))
        done = max(done, end)


cdef inline int value_at(Lexicon lexicon, uint32_t node) noexcept nogil:
    cdef uint32_t begin, end
    entry_range(&lexicon.tries[1], node, &begin, &end)
    if begin == end or get(&lexicon.tries[1].words, begin) >= lexicon.ngrams.model.size:
        return NO_WORD
    cdef float steps = -lexicon.ngrams.model.unigrams[get(&lexicon.tries[1].words, begin)] * STEPS + 0.5
    return <int>steps if NO_WORD + 1 <= steps < 1 << VALUE_BITS else NO_WORD
