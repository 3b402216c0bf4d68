"""The lattice that the decoder searches: arcs between columns, each with a unit and a cost.

A unit is a syllable or a character. The readers of keys and of a recogniser's candidates fill it,
so the decoder knows nothing of either.
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from pinyin_lm._memory cimport reserve

cdef enum:
    MAX_COLUMN = 1 << 28
    NEUTRAL_TONE = 5


@cython.final
cdef class Lattice:
    """Arcs that carry a syllable or a character, and a cost."""

    def __cinit__(self):
        self.empty()

    def __dealloc__(self):
        free(self.arcs)
        free(self.text)
        free(self.spare)
        free(self.places)

    def __len__(self):
        return self.arc_count

    cdef void empty(self) noexcept nogil:
        self.arc_count = self.text_size = self.last_column = 0
        self.is_sorted = True

    cdef int put(self, const Arc* arc) except -1 nogil:
        reserve(&self.arcs, &self.arc_capacity, self.arc_count + 1, sizeof(Arc))
        self.arcs[self.arc_count] = arc[0]
        self.arc_count += 1
        self.is_sorted &= arc.end >= self.last_column
        self.last_column = max(self.last_column, arc.end)
        return 0

    cdef int sort(self) except -1 nogil:
        cdef size_t size = self.last_column + 2, i
        if self.is_sorted:
            return 0
        reserve(&self.spare, &self.spare_capacity, self.arc_count, sizeof(Arc))
        reserve(&self.places, &self.place_capacity, size, sizeof(uint32_t))
        memset(self.places, 0, size * sizeof(uint32_t))
        for i in range(self.arc_count):
            self.places[self.arcs[i].end + 1] += 1
        for i in range(1, size):
            self.places[i] += self.places[i - 1]
        for i in range(self.arc_count):
            self.spare[self.places[self.arcs[i].end]] = self.arcs[i]
            self.places[self.arcs[i].end] += 1
        self.arcs, self.spare = self.spare, self.arcs
        self.arc_capacity, self.spare_capacity = self.spare_capacity, self.arc_capacity
        self.is_sorted = True
        return 0

    cdef int put_text(self, const uint32_t* text, size_t size) except -1 nogil:
        reserve(&self.text, &self.text_capacity, self.text_size + size + 1, sizeof(uint32_t))
        memcpy(self.text + self.text_size, text, size * sizeof(uint32_t))
        self.text_size += size
        return 0

    def add(
        self,
        uint32_t start,
        uint32_t end,
        Kind kind,
        uint32_t unit=0,
        float cost=0,
        str text not None="",
    ):
        """Add one arc. A character's text is itself unless given."""
        if not start < end <= MAX_COLUMN or not isfinite(cost) or not SYLLABLE <= kind <= EMPTY:
            raise ValueError("an arc goes forward, is of a known kind and has a finite cost")
        cdef Arc arc = Arc(start, end, unit, unit, 0, self.text_size, 0, cost, kind, False)
        cdef uint32_t point
        for character in text or (chr(unit) if kind == CHARACTER else ""):
            point = ord(character)
            self.put_text(&point, 1)
        arc.text_end = self.text_size
        self.put(&arc)
        self.sort()

    def add_syllables(
        self, uint32_t start, uint32_t first, uint32_t last, float cost, uint32_t glyph, uint32_t tone
    ):
        """Add an arc to the next column, for any of the syllables from `first` to `last`.

        Unless they are 0, a word must write the code point `glyph` there, and should have the `tone`.
        """
        if start >= MAX_COLUMN or not isfinite(cost) or first > last or tone > NEUTRAL_TONE:
            raise ValueError("an arc has a range of syllables, a finite cost and a tone from 0 to 5")
        cdef Arc arc = Arc(start, start + 1, first, last, glyph, 0, 0, cost, SYLLABLE, tone << TONE_SHIFT)
        self.put(&arc)
        self.sort()

    def clear(self):
        """Remove every arc."""
        self.empty()
