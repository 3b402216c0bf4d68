cimport cython
from libc.stdint cimport uint8_t, uint64_t


cdef struct LatinSlot:
    uint64_t hash  # 0 in an empty one
    float cost


# The hash of a word with one more letter, a being 0. That of no letters is 0.
cdef inline uint64_t with_letter(uint64_t hash, uint8_t symbol) noexcept nogil:
    hash = (hash + symbol + 1) * 0x9E3779B97F4A7C15ULL
    return hash ^ hash >> 29 | 1


@cython.final
cdef class LatinWords:
    cdef LatinSlot* slots
    cdef size_t mask

    # The slot of a word, or the empty one where it would go.
    cdef LatinSlot* slot_of(self, uint64_t hash) noexcept nogil
