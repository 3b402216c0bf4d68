cimport cython
from libc.stdint cimport uint32_t

from pinyin_lm.decoder._lattice cimport Lattice
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.pinyin._keys cimport KeyReader


@cython.final
cdef class LineDecoder:
    cdef readonly Search search
    cdef readonly KeyReader reader
    cdef Lattice lattice
    cdef uint32_t* output
    cdef size_t output_size, output_capacity
    cdef size_t margin  # leading spaces of the line last given to search_with_rivals

    cdef list paths(self, size_t limit, size_t margin)
    cdef Py_ssize_t decode(self, const uint32_t* text, size_t size) except -1 nogil
    cdef uint32_t kept_end(self, uint32_t start, uint32_t end, int kind, int following) noexcept nogil
    cdef int write_best(self) except -1 nogil
