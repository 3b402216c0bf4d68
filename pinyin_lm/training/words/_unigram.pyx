"""The inner loop of segmentation: the cheapest words for a text, with no regard to their order.

The decoder gives the same cuts, but a corpus is too long for its lattices and histories.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t, uint64_t

from pinyin_lm._memory cimport prefetch

import numpy as np

cdef enum:
    LONGEST = 16
    STRETCH = 256  # places whose look-ups wait for memory together


# A word, or the start of one.
cdef struct Slot:
    uint64_t hash  # 0 in an empty slot. Its lowest bit says that a longer word goes on from here.
    float cost
    uint32_t word  # UINT32_MAX for a mere start


cdef inline uint64_t extended(uint64_t hash, uint32_t point) noexcept nogil:
    hash = (hash + point + 1) * 0x9E3779B97F4A7C15ULL
    hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93ULL
    return (hash ^ hash >> 32) & ~<uint64_t>1 | 2


@cython.final
cdef class WordCosts:
    """Words as ranges of `points`, with their costs. Threads may share it."""

    cdef uint8_t[::1] memory
    cdef Slot* slots
    cdef uint64_t size
    cdef float stray_cost

    def __cinit__(self, const uint32_t[::1] points, starts, const float[::1] costs, float stray_cost):
        cdef const uint64_t[::1] bounds = np.ascontiguousarray(starts, np.uint64)
        cdef uint64_t hash, at
        cdef Py_ssize_t word
        cdef Slot* slot = NULL
        if bounds.shape[0] != costs.shape[0] + 1 or np.max(bounds) > len(points) or len(points) >> 30:
            raise ValueError("the words and their costs do not fit each other")
        self.size, self.stray_cost = points.shape[0] * 3 // 2 + 2, stray_cost
        self.memory = np.zeros(self.size * sizeof(Slot), np.uint8)
        self.slots = <Slot*>&self.memory[0]
        for word in range(costs.shape[0]):
            if bounds[word + 1] < bounds[word]:
                raise ValueError("the words overlap")
            if not 0 < bounds[word + 1] - bounds[word] <= LONGEST:
                continue
            hash = 0
            for at in range(bounds[word], bounds[word + 1]):
                hash = extended(hash, points[at])
                slot = self.find(hash)
                if not slot.hash:
                    slot[0] = Slot(hash, 0, UINT32_MAX)
                slot.hash |= at + 1 < bounds[word + 1]
            slot.cost, slot.word = costs[word], word

    cdef inline uint64_t home(self, uint64_t hash) noexcept nogil:
        return (hash >> 32) * self.size >> 32

    cdef inline Slot* find(self, uint64_t hash) noexcept nogil:
        cdef uint64_t at = self.home(hash)
        while self.slots[at].hash and self.slots[at].hash ^ hash > 1:
            at = at + 1 if at + 1 < self.size else 0
        return &self.slots[at]

    def cut(self, const uint32_t[::1] text):
        """Each word's number and its length. A character that is no word gets 2**32 - 1."""
        cdef Py_ssize_t size = text.shape[0], begin = 0, first = size + 1, end = size
        words_array, lengths_array = np.zeros((2, size + 1), np.uint32)
        cdef uint32_t[::1] words = words_array, lengths = lengths_array
        cdef double[::1] totals = np.full(size + 1, np.inf)
        cdef uint32_t length
        totals[0] = 0
        with nogil:
            while begin < size:
                self.relax(&text[begin], size - begin, &totals[begin], &words[begin], &lengths[begin])
                begin += STRETCH
            # The path is gathered at the end of the same arrays, behind the place that is read.
            while end:
                first, length = first - 1, lengths[end]
                words[first], lengths[first] = words[end], length
                end -= length
        return words_array[first:], lengths_array[first:]

    cdef void relax(
        self, const uint32_t* text, size_t size, double* totals, uint32_t* words, uint32_t* lengths
    ) noexcept nogil:
        """Offer each word that starts in one stretch to the place where it ends."""
        cdef const Slot* found[STRETCH][LONGEST]
        cdef uint64_t hashes[STRETCH]
        cdef uint32_t going[STRETCH]
        cdef uint32_t reach[STRETCH]
        cdef size_t count = min(size, <size_t>STRETCH), active = count, length = 0, kept, at, i
        cdef const Slot* slot
        cdef double total
        for i in range(count):
            going[i], hashes[i] = i, 0
        while active:
            for i in range(active):
                hashes[i] = extended(hashes[i], text[going[i] + length])
                prefetch(&self.slots[self.home(hashes[i])])
            length, kept = length + 1, 0
            for i in range(active):
                at, slot = going[i], self.find(hashes[i])
                found[at][length - 1], reach[at] = slot, length
                going[kept], hashes[kept] = at, hashes[i]
                kept += (slot.hash & 1) & (at + length < size) & (length < LONGEST)
            active = kept
        for at in range(count):
            for length in range(1, reach[at] + 1):
                slot = found[at][length - 1]
                if slot.hash and slot.word != UINT32_MAX:
                    total, i = totals[at] + slot.cost, slot.word
                elif length == 1:
                    total, i = totals[at] + self.stray_cost, UINT32_MAX
                else:
                    continue
                if total < totals[at + length] or not lengths[at + length]:
                    totals[at + length], words[at + length], lengths[at + length] = total, i, length
