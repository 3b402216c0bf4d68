# The words of a lexicon and their beginnings, by the hashes of their characters.
#
# A trie takes several reads of memory for each step, and this takes one. A false yes is rarer than
# one in ten million, and costs only a needless proposal.

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from pinyin_lm._memory cimport prefetch
from pinyin_lm.model._network cimport PLANE

# A slot has a tag above its value. 0 is an empty slot.
cdef enum:
    VALUE_BITS = 7
    ABSENT = 0
    NO_WORD = 1  # only the beginning of one; a higher value is a word's unigram cost, in steps
    RAREST = (1 << VALUE_BITS) - 1
    STEPS = 12  # in one base-10 unit


@cython.final
cdef class Prefixes:
    cdef uint32_t* slots
    cdef size_t mask
    cdef uint8_t rarities[PLANE]  # for each character, the value of the commonest word that has it


# The key of the empty text is 0.
cdef inline uint64_t extended(uint64_t key, uint64_t point) noexcept nogil:
    key = (key + point + 1) * 0x9E3779B97F4A7C15ULL
    return key ^ key >> 32


cdef inline uint32_t tag_of(uint64_t key) noexcept nogil:
    return key >> 32 + VALUE_BITS


cdef inline void prefetch_key(Prefixes table, uint64_t key) noexcept nogil:
    prefetch(&table.slots[key & table.mask])


cdef inline int value_of(Prefixes table, uint64_t key) noexcept nogil:
    cdef size_t slot = key & table.mask
    while table.slots[slot] and table.slots[slot] >> VALUE_BITS != tag_of(key):
        slot = (slot + 1) & table.mask
    return table.slots[slot] & RAREST
