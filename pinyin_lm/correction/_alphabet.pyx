"""A cache of what is known about each character, for the compiled code to read.

`glyphs.py` describes a character the first time that it is seen.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.stdlib cimport calloc, free

cdef enum:
    CODE_POINTS = 0x110000


@cython.final
cdef class Alphabet:
    """`describe` gives the fields of a character's `Glyph`. Threads may share it."""

    def __cinit__(self, describe):
        self.describe, self.glyphs = describe, <Glyph*>calloc(CODE_POINTS, sizeof(Glyph))
        if self.glyphs == NULL:
            raise MemoryError()

    def __dealloc__(self):
        free(self.glyphs)

    cdef int look_up(self, uint32_t point) except -1:
        plain, cost, role, script, links, is_numeral, standard = self.describe(chr(point))
        self.glyphs[point] = Glyph(ord(plain), cost, role, script, links, is_numeral, ord(standard or plain))
        return 0
