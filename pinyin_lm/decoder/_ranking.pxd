# Words by score, in a heap, so that only as many are sorted as are taken.

cimport cython
from libc.stdint cimport int32_t, uint32_t


cdef struct Ranked:
    float score
    uint32_t word
    int32_t match
    uint32_t entry  # in the match's trie


@cython.final
cdef class Ranking:
    cdef Ranked* heap
    cdef size_t size, capacity

    # One with no finite score is left out.
    cdef int push(self, Ranked item) except -1
    # The best. There must be one.
    cdef Ranked pop(self) noexcept
