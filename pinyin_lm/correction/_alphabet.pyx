"""A cache of what is known about each character, for the compiled code to read.

`glyphs.py` describes a character the first time that it is seen. The cache also tells whether a
lattice is in simplified or in traditional script.
"""

cimport cython
from libc.stdint cimport uint32_t
from libc.stdlib cimport calloc, free

from pinyin_lm.lattices._candidates cimport cheapest, check_layout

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

    def leaning(self, list texts not None, const double[::1] costs, const uint32_t[::1] starts):
        """The traditional characters among the first choices, less the simplified ones.

        One that has its other form beside it as a candidate says nothing.
        """
        check_layout(costs, starts)
        if len(texts) != costs.shape[0]:
            raise ValueError("the texts do not fit the costs")
        cdef Py_ssize_t total = 0, place
        cdef uint32_t best, i
        cdef const Glyph* glyph
        cdef str text
        for place in range(starts.shape[0] - 1):
            best = cheapest(&costs[0], starts[place], starts[place + 1])
            for point in <str?>texts[best]:
                glyph = glyph_of(self, point)
                if glyph.script == EITHER:
                    continue
                for i in range(starts[place], starts[place + 1]):
                    text = texts[i]
                    if i != best and len(text) == 1 and glyph_of(self, text[0]).plain == glyph.plain:
                        break
                else:
                    total += 1 if glyph.script == TRADITIONAL else -1
        return total
