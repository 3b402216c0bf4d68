"""Building the table of words and their beginnings from a lexicon's trie of characters."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memset

from pinyin_lm.decoder._lexicon cimport Lexicon, Trie, child_range, entry_range
from pinyin_lm.model._arrays cimport get
from pinyin_lm.model._network cimport PLANE

cdef enum:
    AHEAD = 16  # nodes whose slots are on their way


@cython.final
cdef class Prefixes:
    """Threads may share it."""

    def __cinit__(self, Lexicon lexicon not None):
        cdef const Trie* trie = &lexicon.tries[1]  # the first is over syllables
        cdef size_t size = 2, slot
        cdef uint32_t node
        while 2 * size < 3 * <size_t>trie.node_count + 2:
            size *= 2
        self.slots, self.mask = <uint32_t*>calloc(size, sizeof(uint32_t)), size - 1
        cdef uint64_t* keys = <uint64_t*>calloc(<size_t>trie.node_count + AHEAD, sizeof(uint64_t))
        cdef uint8_t* values = <uint8_t*>calloc(<size_t>trie.node_count + 1, 1)
        try:
            if self.slots == NULL or keys == NULL or values == NULL:
                raise MemoryError()
            with nogil:
                fill_keys(trie, keys)
                for node in range(1, trie.node_count):
                    prefetch_key(self, keys[node + AHEAD])
                    values[node] = value_at(lexicon, node)
                    if not keys[node]:  # damage has left it with no parent
                        continue
                    slot = keys[node] & self.mask
                    while self.slots[slot]:
                        slot = (slot + 1) & self.mask
                    self.slots[slot] = tag_of(keys[node]) << VALUE_BITS | values[node]
                fill_rarities(trie, values, self.rarities)
        finally:
            free(keys)
            free(values)

    def __dealloc__(self):
        free(self.slots)


cdef void fill_keys(const Trie* trie, uint64_t* keys) noexcept nogil:
    cdef uint32_t node, child, begin, end, done = 0
    for node in range(trie.node_count):
        child_range(trie, node, &begin, &end)
        for child in range(max(begin, done), end):  # damage cannot make the ranges overlap
            keys[child] = extended(keys[node], get(&trie.units, child))
        done = max(done, end)


cdef void fill_rarities(const Trie* trie, uint8_t* values, uint8_t* rarities) noexcept nogil:
    """From the leaves up, each node's value becomes that of the commonest word through it."""
    cdef uint32_t node, child, begin, end, done = trie.node_count, point
    cdef uint8_t least
    memset(rarities, RAREST, PLANE)
    for node in range(trie.node_count - 1, 0, -1):
        least = RAREST if values[node] == NO_WORD else values[node]
        child_range(trie, node, &begin, &end)
        for child in range(begin, min(end, done)):  # damage cannot make the ranges overlap
            least = min(least, values[child])
        done = min(done, begin) if begin < end else done
        values[node], point = least, get(&trie.units, node)
        if point < PLANE:
            rarities[point] = min(rarities[point], least)


cdef inline int value_at(Lexicon lexicon, uint32_t node) noexcept nogil:
    cdef uint32_t begin, end
    entry_range(&lexicon.tries[1], node, &begin, &end)
    if begin == end or get(&lexicon.tries[1].words, begin) >= lexicon.ngrams.model.size:
        return NO_WORD
    cdef float steps = -lexicon.ngrams.model.unigrams[get(&lexicon.tries[1].words, begin)] * STEPS + 0.5
    return <int>steps if NO_WORD + 1 <= steps < 1 << VALUE_BITS else NO_WORD
