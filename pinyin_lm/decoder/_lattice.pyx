"""The lattice that the decoder searches."""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from pinyin_lm._memory cimport reserve

cdef enum:
    MAX_COLUMN = 1 << 28


@cython.final
cdef class Lattice:
    """Arcs that carry a syllable or a character, and a cost."""

    def __dealloc__(self):
        free(self.arcs)
        free(self.text)

    def __len__(self):
        return self.arc_count

    cdef void empty(self) noexcept nogil:
        self.arc_count = self.text_size = self.last_column = 0

    cdef int put(self, const Arc* arc) except -1 nogil:
        # Arcs come nearly in order, so this moves few.
        cdef size_t at = self.arc_count
        reserve(&self.arcs, &self.arc_capacity, at + 1, sizeof(Arc))
        while at and self.arcs[at - 1].end > arc.end:
            self.arcs[at] = self.arcs[at - 1]
            at -= 1
        self.arcs[at] = arc[0]
        self.arc_count += 1
        self.last_column = max(self.last_column, arc.end)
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
