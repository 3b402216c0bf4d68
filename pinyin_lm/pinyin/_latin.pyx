"""Latin words that a line of keys may hold."""

cimport cython
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free


@cython.final
cdef class LatinWords:
    """Costs by words of the letters a to z. Threads may share it."""

    def __cinit__(self, dict costs not None):
        cdef uint64_t hash
        cdef Py_UCS4 letter
        cdef str word
        self.mask = (2 << len(costs).bit_length()) - 1
        self.slots = <LatinSlot*>calloc(self.mask + 1, sizeof(LatinSlot))
        if self.slots == NULL:
            raise MemoryError()
        for word, cost in costs.items():
            hash = 0
            for letter in word:
                hash = with_letter(hash, <int>letter - ord("a"))
            self.slot_of(hash)[0] = LatinSlot(hash, cost)

    def __dealloc__(self):
        free(self.slots)

    cdef LatinSlot* slot_of(self, uint64_t hash) noexcept nogil:
        cdef size_t slot = hash >> 32 & self.mask
        while self.slots[slot].hash and self.slots[slot].hash != hash:
            slot = (slot + 1) & self.mask
        return &self.slots[slot]
