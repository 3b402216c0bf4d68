# A text as the decoder sees it: a cell for each character, and the changes that are proposed.

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t

from pinyin_lm.decoder._search cimport Search
from pinyin_lm.correction._alphabet cimport Alphabet

cdef enum:
    MAX_PROPOSALS = 6
    MAX_REWRITE = 4  # characters that a rewrite may write


cdef struct Proposal:
    uint32_t point
    float cost
    float promise  # a rough guess at what it gains


# A change of any length: it writes `length` points in the place of the cells from `start` to `end`.
cdef struct Rewrite:
    size_t start
    size_t end
    uint32_t points[MAX_REWRITE]
    uint32_t length
    float cost


cdef struct Cell:
    uint32_t point  # in the form that the model knows
    float rarity
    float joined_cost  # of a gap: for the text to run on across it
    float broken_cost
    uint8_t role
    uint8_t is_fixed
    uint8_t count
    uint32_t column  # before it, in the latest lattice
    Proposal proposals[MAX_PROPOSALS]


@cython.final
cdef class Passage:
    cdef Search search
    cdef Alphabet alphabet
    cdef Cell* cells
    cdef size_t size, capacity
    cdef Rewrite* rewrites  # in the order of their starts
    cdef size_t rewrite_count, rewrite_capacity
    cdef Rewrite* offered  # the proposals and rewrites of the latest lattice
    cdef size_t offered_count, offered_capacity
    cdef float penalty  # of each of those, beyond its cost
    cdef Rewrite rewrite_of(self, size_t start, size_t end, str text, float cost) except *
    cdef (size_t, size_t) first_doubtful_clauses(self, size_t begin, size_t end) noexcept nogil
    cdef size_t first_rewrite(self, size_t place) noexcept nogil
    cdef int lay_out_all(self, size_t begin, size_t end) except -1 nogil
    cdef int lay_out_one(self, size_t begin, size_t end, const Rewrite* rewrite) except -1 nogil
    cdef int put_cell(self, size_t place, uint32_t start, uint32_t end) except -1 nogil
    cdef int put_rewrite(self, const Rewrite* rewrite, uint32_t first_free) except -1 nogil
    cdef int decode(self, size_t end) except -1 nogil
    cdef list offered_on_path(self, int32_t at)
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
