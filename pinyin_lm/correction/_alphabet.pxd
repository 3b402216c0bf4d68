# What repair needs to know of each character, looked up when it is first met.

cimport cython
from libc.stdint cimport uint8_t, uint32_t

cpdef enum Role:
    UNSEEN  # not looked up yet
    KNOWN  # a Chinese character that the model has, at least in its simplified form
    MISSING  # one that it lacks
    DIGIT
    LETTER
    STOP
    IGNORED  # a mark that the words on its two sides see across
    SPACE


cpdef enum Script:
    EITHER
    SIMPLIFIED
    TRADITIONAL


cdef struct Glyph:
    uint32_t plain  # the form that the model knows best
    float cost  # base 10: of a character as a word by itself, or of a mark beyond ending a clause
    uint8_t role
    uint8_t script
    uint8_t links  # it may stand inside a number or a code
    uint8_t is_numeral
    uint32_t standard  # equal for all the variants of one character


@cython.final
cdef class Alphabet:
    cdef Glyph* glyphs
    cdef object describe
    cdef int look_up(self, uint32_t point) except -1


cdef inline const Glyph* glyph_of(Alphabet alphabet, Py_UCS4 point) except NULL:
    if alphabet.glyphs[<uint32_t>point].role == UNSEEN:
        alphabet.look_up(point)
    return &alphabet.glyphs[<uint32_t>point]
