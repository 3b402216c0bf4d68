"""Decoding a text with the characters that were proposed for it, and trying one change.

Each character of the text is a cell. The roles of `_alphabet.pxd` are ordered, and this module and
`_proposals` rely on it. A role up to MISSING is a Chinese character. DIGIT and LETTER come next, in
the order of the model's placeholders for them, and marks and gaps come last.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport free

from pinyin_lm._memory cimport check_index, reserve
from pinyin_lm.decoder._lattice cimport BREAK, CHARACTER, EMPTY, PLACEHOLDER, SKIP, Arc
from pinyin_lm.decoder._lexicon cimport SURNAME
from pinyin_lm.decoder._rescoring cimport ending
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, PERSONAL_WORD, Hypothesis
from pinyin_lm.correction._alphabet cimport (
    DIGIT, IGNORED, LETTER, MISSING, SPACE, STOP, Alphabet, Glyph, glyph_of,
)

from pinyin_lm.decoder._paths import NoPathError

cdef enum:
    ANY_MARK = 0x110000  # beyond Unicode: a gap or a line end, which may stand for any mark
    STRETCH = 400  # characters that are decoded together
    BEFORE = 12  # the context of a trial
    AFTER = 8

cdef float UNLIKELY_JOINT = 1.5


@cython.final
cdef class Passage:
    """For one thread. It fills the lattice of its search."""

    def __cinit__(self, Search search not None, Alphabet alphabet not None):
        self.search, self.alphabet = search, alphabet

    def __dealloc__(self):
        free(self.cells)

    def read(self, str text not None):
        """Numbers in Chinese are fixed from the start."""
        cdef const Glyph* glyph
        cdef Cell* cell
        cdef Py_UCS4 point
        cdef bint after_number = False, is_number
        self.size = 0
        reserve(&self.cells, &self.capacity, len(text) + 1, sizeof(Cell))
        for point in text:
            glyph, cell = glyph_of(self.alphabet, point), &self.cells[self.size]
            cell.point, cell.rarity, cell.role, cell.count = glyph.plain, glyph.cost, glyph.role, 0
            cell.is_fixed = glyph.role > MISSING
            if glyph.role == SPACE:
                cell.point = ANY_MARK
                # These are LINE_END and WRAP of documents/parser.py.
                cell.joined_cost = UNLIKELY_JOINT if point == "\x1f" else 0
                cell.broken_cost = UNLIKELY_JOINT if point == "\x1e" else 0
                if point not in " \x1e\x1f\u3000":
                    cell.role = STOP
            is_number = glyph.is_numeral or glyph.role == DIGIT
            if is_number and after_number:
                cell.is_fixed = self.cells[self.size - 1].is_fixed = True
            after_number = is_number
            self.size += 1

    def fix(self, size_t begin, size_t end):
        """Nothing will be proposed for these characters."""
        cdef size_t place
        for place in range(begin, min(end, self.size)):
            self.cells[place].is_fixed = True

    def replace(self, size_t place, Py_UCS4 point):
        """Later trials see this character. Returns the one that was there."""
        if place >= self.size or self.cells[place].role > MISSING:
            raise ValueError("only a Chinese character is replaced")
        old, self.cells[place].point = chr(self.cells[place].point), point
        return old

    def proposals(self, size_t place):
        """Each with its cost in the search."""
        if place >= self.size:
            raise IndexError(place)
        cdef const Cell* cell = &self.cells[place]
        return {chr(cell.proposals[i].point): cell.proposals[i].cost for i in range(cell.count)}

    def suspects(self, size_t begin, size_t end):
        """The proposals that the best path takes between two places, by place."""
        cdef size_t start = self.clause_start(min(begin, self.size), BEFORE), stop, place
        cdef size_t trusted_end
        cdef bint is_cut
        cdef int32_t at, match
        cdef const Arc* arc
        found = {}
        while start < min(end, self.size):
            stop = self.clause_end(min(start + STRETCH, end, self.size), STRETCH)
            # Where text with no marks has to be cut, the next stretch overlaps this one.
            is_cut = stop - start == 2 * STRETCH and stop < self.size and self.cells[stop - 1].role != STOP
            trusted_end = min(end, stop - AFTER) if is_cut else end
            with nogil:
                at = self.decode(start, stop, True)
            while at > 0:
                match = self.search.hypotheses[at].step.match
                while match != NONE:
                    arc = &self.search.lattice.arcs[self.search.matches[match].arc]
                    place = start + arc.start
                    if arc.kind == CHARACTER and arc.unit != self.cells[place].point:
                        if begin <= place < trusted_end:
                            found[place] = chr(arc.unit)
                    match = self.search.matches[match].shorter
                at = self.search.hypotheses[at].step.previous
            begin = max(begin, trusted_end) if is_cut else begin
            start = stop - AFTER - BEFORE if is_cut else stop
        return found

    def trial(self, size_t begin, size_t end):
        """The score of the text around these places, and whether they are read as part of a name."""
        if not begin < end <= self.size:
            raise IndexError(begin)
        cdef size_t start = begin
        while start and begin - start < BEFORE:
            if self.cells[start - 1].point == ANY_MARK and self.cells[start - 1].role == STOP:
                break
            start -= 1
        cdef int32_t at = self.decode(start, self.clause_end(end, AFTER), False)
        cdef const Hypothesis* here = &self.search.hypotheses[at]
        cdef const Hypothesis* before
        cdef double total = here.step.score + ending(self.search, at)
        cdef uint32_t first_name = self.search.lexicon.names.firsts[<int>SURNAME]
        cdef bint is_name = False
        while here.step.previous != NONE:
            before = &self.search.hypotheses[here.step.previous]
            if start + before.column < end and start + here.column > begin:
                is_name |= first_name <= <uint32_t>here.step.word < PERSONAL_WORD
            here = before
        return total, is_name

    cdef size_t clause_start(self, size_t place, size_t furthest) noexcept nogil:
        cdef size_t start = place
        while start and place - start < furthest and self.cells[start - 1].role != STOP:
            start -= 1
        return start

    cdef size_t clause_end(self, size_t place, size_t furthest) noexcept nogil:
        """Just after the next mark."""
        cdef size_t end = place
        while end < self.size and end - place < furthest:
            end += 1
            if self.cells[end - 1].role == STOP:
                break
        return end

    cdef int decode(self, size_t begin, size_t end, bint with_proposals) except -1 nogil:
        """Returns the hypothesis that ends the best path."""
        cdef const Proposal* proposal
        cdef uint32_t column
        cdef Arc arc
        cdef int i
        self.search.lattice.empty()
        for column in range(end - begin):
            self.put_cell(begin + column, column)
            for i in range(self.cells[begin + column].count if with_proposals else 0):
                proposal = &self.cells[begin + column].proposals[i]
                arc = Arc(
                    column, column + 1, proposal.point, proposal.point, 0, 0, 0, proposal.cost, CHARACTER, 0
                )
                self.search.lattice.put(&arc)
        self.search.open_end = end < self.size
        self.search.run()
        cdef int32_t best = self.search.best()
        if best == NONE:
            with gil:
                raise NoPathError
        return best

    cdef int put_cell(self, size_t place, uint32_t column) except -1 nogil:
        check_index(place, self.size)
        cdef const Cell* cell = &self.cells[place]
        cdef Arc arc = Arc(column, column + 1, cell.point, cell.point, 0, 0, 0, 0, CHARACTER, 0)
        if cell.role == SPACE:
            arc.kind, arc.cost = EMPTY, cell.joined_cost
            self.search.lattice.put(&arc)
            arc.kind, arc.cost = BREAK, cell.broken_cost
        elif cell.role > LETTER:
            arc.kind = SKIP if cell.role == IGNORED else BREAK
        elif cell.role > MISSING:
            arc.kind, arc.unit = PLACEHOLDER, cell.role - DIGIT
        return self.search.lattice.put(&arc)
