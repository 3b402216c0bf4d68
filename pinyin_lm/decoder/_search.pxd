# The Viterbi search. A column depends only on the arcs that end at or before it, so a search
# can be extended when input is appended, and cut back when it is deleted.

cimport cython
from libc.stdint cimport int32_t

from pinyin_lm.decoder._trellis cimport Hypothesis, Trellis


@cython.final
cdef class Search(Trellis):
    # The whole lattice, as a sentence.
    cdef int run(self) except -1 nogil
    # Start again at column 0: after a hypothesis of an earlier search, or with NULL at <s>.
    cdef int begin(self, const Hypothesis* after) except -1 nogil
    # Add the columns that the lattice has and the search lacks.
    cdef int extend(self) except -1 nogil
    # Keep at most that many columns, and at least the first.
    cdef void truncate(self, size_t columns) noexcept nogil
    # The hypothesis that ends the best path through the last column, or NONE.
    cdef int32_t best(self) noexcept nogil
    cdef int close_column(self, size_t arcs) except -1 nogil
