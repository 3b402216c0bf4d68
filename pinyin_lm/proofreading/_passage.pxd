# A text as the decoder sees it. Column n lies before cell n.

cimport cython
from libc.stdint cimport uint8_t, uint32_t

from pinyin_lm.decoder._search cimport Search
from pinyin_lm.correction._alphabet cimport Alphabet

cdef enum:
    MAX_PROPOSALS = 6


cdef struct Proposal:
    uint32_t point
    float cost
    float promise  # a rough guess at what it gains


cdef struct Cell:
    uint32_t point  # in the form that the model knows
    float rarity
    float joined_cost  # of a gap: for the text to run on across it
    float broken_cost
    uint8_t role
    uint8_t is_fixed
    uint8_t count
    Proposal proposals[MAX_PROPOSALS]


@cython.final
cdef class Passage:
    cdef Search search
    cdef Alphabet alphabet
    cdef Cell* cells
    cdef size_t size, capacity
    cdef int put_cell(self, size_t place, uint32_t column) except -1 nogil
    cdef int decode(self, size_t begin, size_t end, bint with_proposals) except -1 nogil
    cdef size_t clause_start(self, size_t place, size_t furthest) noexcept nogil
    cdef size_t clause_end(self, size_t place, size_t furthest) noexcept nogil


# It stays only if it is among the most promising of its cell.
cdef inline void propose(Cell* cell, Proposal new) noexcept nogil:
    cdef int i, worst = 0
    for i in range(cell.count):
        if cell.proposals[i].point == new.point:
            cell.proposals[i].promise = max(cell.proposals[i].promise, new.promise)
            return
        if cell.proposals[i].promise < cell.proposals[worst].promise:
            worst = i
    if cell.count < MAX_PROPOSALS:
        cell.proposals[cell.count] = new
        cell.count += 1
    elif new.promise > cell.proposals[worst].promise:
        cell.proposals[worst] = new
