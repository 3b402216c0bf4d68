"""A heap that yields scored words from the best down, for candidates and predictions."""

cimport cython
from libc.math cimport isfinite
from libc.stdlib cimport free

from pinyin_lm._memory cimport reserve


cdef inline bint is_better(const Ranked* a, const Ranked* b) noexcept nogil:
    return a.score > b.score or (a.score == b.score and a.word < b.word)


@cython.final
cdef class Ranking:
    """Words, best first."""

    def __dealloc__(self):
        free(self.heap)

    cdef int push(self, Ranked item) except -1:
        cdef size_t at = self.size
        if not isfinite(item.score):
            return 0
        reserve(&self.heap, &self.capacity, at + 1, sizeof(Ranked))
        while at and is_better(&item, &self.heap[(at - 1) // 2]):
            self.heap[at] = self.heap[(at - 1) // 2]
            at = (at - 1) // 2
        self.heap[at] = item
        self.size += 1
        return 0

    cdef Ranked pop(self) noexcept:
        cdef Ranked top = self.heap[0], moved = self.heap[self.size - 1]
        cdef size_t at = 0, child
        self.size -= 1
        while 2 * at + 1 < self.size:
            child = 2 * at + 1
            child += child + 1 < self.size and is_better(&self.heap[child + 1], &self.heap[child])
            if not is_better(&self.heap[child], &moved):
                break
            self.heap[at] = self.heap[child]
            at = child
        self.heap[at] = moved
        return top
