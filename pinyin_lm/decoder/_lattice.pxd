# What every input becomes: arcs between numbered columns, from column 0 to the last.

cimport cython
from libc.stdint cimport uint16_t, uint32_t

cpdef enum Kind:
    SYLLABLE  # any of the syllables numbered from `unit` to `last_unit`
    CHARACTER  # the code point `unit`, as part of a word, or else as an unknown word. A range of
    # code points is a wildcard, which only words can fill.
    PLACEHOLDER  # text that the model scores as its placeholder number `unit`
    BREAK  # text that ends a clause, as the mark with the code point `unit` does
    SKIP  # text that the model does not see
    EMPTY  # nothing at all, even inside a word


cdef enum:
    SUFFIX = 1  # the arc cannot start a word
    GUESSED = 2  # no word ends through it in a column that an unflagged syllable reaches
    SLIP = 4  # a guess that takes a key for a mistake
    INITIAL = 8  # a guess from the first letter of a syllable
    TONE_SHIFT = 4


cdef struct Arc:
    uint32_t start
    uint32_t end
    uint32_t unit
    uint32_t last_unit
    uint32_t glyph  # if not 0, the character that a syllable must be written as
    uint32_t text_begin  # what the arc writes when it is not part of a word
    uint32_t text_end
    float cost  # taken off a path's base-10 score
    uint16_t kind
    uint16_t flags  # with the tone, or 0, from bit TONE_SHIFT on


@cython.final
cdef class Lattice:
    cdef Arc* arcs  # a search needs them in the order of their ends
    cdef size_t arc_count
    cdef size_t arc_capacity
    cdef bint is_sorted
    cdef uint32_t* text
    cdef size_t text_size
    cdef size_t text_capacity
    cdef readonly uint32_t last_column
    # Scratch for sorting.
    cdef Arc* spare
    cdef size_t spare_capacity
    cdef uint32_t* places
    cdef size_t place_capacity

    cdef void empty(self) noexcept nogil
    cdef int put(self, const Arc* arc) except -1 nogil
    # Needed after putting arcs out of order. Those with the same end keep their order.
    cdef int sort(self) except -1 nogil
    cdef int put_text(self, const uint32_t* text, size_t size) except -1 nogil
