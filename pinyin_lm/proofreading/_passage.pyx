"""Decoding a text with the changes that were proposed for it, and trying one change.

Each character of the text is a cell. A proposal replaces one cell, and a rewrite any few cells by
any few characters. Both become arcs of one lattice, beside those of the text as it is written.

The roles of `_alphabet.pxd` are ordered, and this module and `_proposals` rely on it. A role up to
MISSING is a Chinese character. DIGIT and LETTER come next, in the order of the model's placeholders
for them, and marks and gaps come last.
"""

cimport cython
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport free

from pinyin_lm._memory cimport check_index, reserve
from pinyin_lm.decoder._lattice cimport BREAK, CHARACTER, EMPTY, PLACEHOLDER, SKIP, Arc, Lattice
from pinyin_lm.decoder._lexicon cimport SURNAME
from pinyin_lm.decoder._rescoring cimport ending
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, PERSONAL_WORD, Hypothesis, Step
from pinyin_lm.correction._alphabet cimport (
    DIGIT, IGNORED, LETTER, MISSING, SPACE, STOP, Alphabet, Glyph, glyph_of,
)

from collections import namedtuple

from pinyin_lm.decoder._paths import NoPathError

Trial = namedtuple("Trial", ["score", "is_name", "word_length"])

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
        free(self.rewrites)
        free(self.offered)

    def read(self, str text not None):
        """Numbers in Chinese are fixed from the start."""
        cdef const Glyph* glyph
        cdef Cell* cell
        cdef Py_UCS4 point
        cdef bint after_number = False, is_number
        self.size = self.rewrite_count = 0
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

    def is_free(self, size_t start, size_t end):
        """Whether these cells may change. If there are none: whether a character may be put there."""
        cdef size_t place
        if start > end or end > self.size or start == self.size:
            return False
        if start == end:
            return not self.cells[start].is_fixed or (start and not self.cells[start - 1].is_fixed)
        for place in range(start, end):
            if self.cells[place].is_fixed:
                return False
        return True

    def is_chinese(self, size_t start, size_t end):
        """Whether all these cells are Chinese characters."""
        cdef size_t place
        for place in range(start, end):
            if place >= self.size or self.cells[place].role > MISSING:
                return False
        return True

    def plain_text(self):
        """With each Chinese character in the form that the model knows, and a line feed for the rest."""
        cdef size_t place
        return "".join([
            chr(self.cells[place].point) if self.cells[place].role <= MISSING else "\n"
            for place in range(self.size)
        ])

    def add_rewrite(self, size_t start, size_t end, str text not None, float cost):
        """Rewrites must be added in the order of their starts."""
        if self.rewrite_count and start < self.rewrites[self.rewrite_count - 1].start:
            raise ValueError("rewrites must come in order")
        cdef Rewrite rewrite = self.rewrite_of(start, end, text, cost)
        reserve(&self.rewrites, &self.rewrite_capacity, self.rewrite_count + 1, sizeof(Rewrite))
        self.rewrites[self.rewrite_count] = rewrite
        self.rewrite_count += 1

    def best_changes(self, size_t begin, size_t end, bint skips=False, float penalty=0):
        """The proposals and rewrites that the best path takes: the start, end and text of each.

        With `skips`, clauses that have none are not decoded, and so are no context for the others.
        The `penalty` is added to the cost of each.
        """
        self.penalty = penalty
        cdef size_t start = self.clause_start(min(begin, self.size), BEFORE), stop, trusted_end
        cdef bint is_cut
        cdef int32_t at
        found = []
        while start < min(end, self.size):
            stop = self.clause_end(min(start + STRETCH, end, self.size), STRETCH)
            if skips:
                start, stop = self.first_doubtful_clauses(start, stop)
                if start == stop:
                    continue
            # Where text with no marks has to be cut, the next stretch overlaps this one.
            is_cut = stop - start == 2 * STRETCH and stop < self.size and self.cells[stop - 1].role != STOP
            trusted_end = min(end, stop - AFTER) if is_cut else end
            with nogil:
                self.lay_out_all(start, stop)
                at = self.decode(stop)
            found += [change for change in self.offered_on_path(at) if begin <= change[0] < trusted_end]
            begin = max(begin, trusted_end) if is_cut else begin
            start = stop - AFTER - BEFORE if is_cut else stop
        return sorted(found)

    def trial(self, size_t begin, size_t end, str text=None):
        """Decodes the text around these places, with `text` in their stead if it is given.

        Returns its score, whether the places are read as part of a name, and the length of the
        longest word that reaches into them.
        """
        if not (begin <= end <= self.size and begin < self.size):
            raise IndexError(begin)
        cdef size_t start = begin, stop = self.clause_end(end, AFTER), length = end - begin
        while start and begin - start < BEFORE:
            if self.cells[start - 1].point == ANY_MARK and self.cells[start - 1].role == STOP:
                break
            start -= 1
        cdef Rewrite rewrite
        if text is not None:
            rewrite, length = self.rewrite_of(begin, end, text, 0), len(text)
        self.lay_out_one(start, stop, NULL if text is None else &rewrite)
        cdef int32_t at = self.decode(stop)
        cdef const Hypothesis* here = &self.search.hypotheses[at]
        cdef const Hypothesis* before
        cdef double total = here.step.score + ending(self.search, at)
        cdef uint32_t first_name = self.search.lexicon.names.firsts[<int>SURNAME], word_length = 0
        cdef bint is_name = False
        while here.step.previous != NONE:
            before = &self.search.hypotheses[here.step.previous]
            if start + before.column < begin + length and start + here.column > begin:
                is_name |= first_name <= <uint32_t>here.step.word < PERSONAL_WORD
                word_length = max(word_length, here.column - before.column)
            here = before
        return Trial(total, is_name, word_length)

    cdef (size_t, size_t) first_doubtful_clauses(self, size_t begin, size_t end) noexcept nogil:
        """The first run of clauses here in which each has a proposal or a rewrite; or `end` twice."""
        cdef size_t start = begin, stop = begin, place, following, number
        cdef bint is_doubtful
        while stop < end:
            following = self.clause_end(stop, end - stop)
            number = self.first_rewrite(stop)
            is_doubtful = number < self.rewrite_count and self.rewrites[number].start < following
            for place in range(stop, following):
                is_doubtful |= self.cells[place].count
            if not is_doubtful and start < stop:
                break
            start, stop = start if is_doubtful else following, following
        return start, stop

    cdef Rewrite rewrite_of(self, size_t start, size_t end, str text, float cost) except *:
        cdef Rewrite rewrite
        cdef uint32_t i
        if not (start <= end <= self.size and start < self.size and len(text) <= MAX_REWRITE):
            raise ValueError("a rewrite must lie within the passage, and be short")
        if start == end and not text:
            raise ValueError("a rewrite must change something")
        rewrite.start, rewrite.end, rewrite.length, rewrite.cost = start, end, len(text), cost
        for i in range(rewrite.length):
            rewrite.points[i] = ord(text[i])
        return rewrite

    cdef list offered_on_path(self, int32_t at):
        cdef const Step* step
        cdef const Rewrite* rewrite
        cdef int32_t match
        cdef uint32_t number, i
        numbers = set()
        while at > 0:
            step = &self.search.hypotheses[at].step
            match = step.match
            if match == NONE:
                numbers.add(self.search.lattice.arcs[step.arc].text_begin)
            while match != NONE:
                numbers.add(self.search.lattice.arcs[self.search.matches[match].arc].text_begin)
                match = self.search.matches[match].shorter
            at = step.previous
        found = []
        for number in numbers - {0}:
            rewrite = &self.offered[number - 1]
            text = "".join([chr(rewrite.points[i]) for i in range(rewrite.length)])
            found.append((rewrite.start, rewrite.end, text))
        return found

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

    cdef size_t first_rewrite(self, size_t place) noexcept nogil:
        """The first that starts at `place` or later."""
        cdef size_t low = 0, high = self.rewrite_count, middle
        while low < high:
            middle = (low + high) // 2
            if self.rewrites[middle].start < place:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int lay_out_all(self, size_t begin, size_t end) except -1 nogil:
        """The text with all its proposals and rewrites. A rewrite's inner columns follow its start."""
        cdef size_t first = self.first_rewrite(begin), number = first, place
        cdef uint32_t column = 0
        cdef const Cell* cell
        cdef Rewrite proposal
        cdef int i
        for place in range(begin, end + 1):  # there is room for one cell beyond the last
            self.cells[place].column = column
            column += 1
            while number < self.rewrite_count and self.rewrites[number].start == place:
                column += inner_columns(&self.rewrites[number])
                number += 1
        self.search.lattice.empty()
        self.offered_count, number = 0, first
        for place in range(begin, end):
            cell = &self.cells[place]
            self.put_cell(place, cell.column, (cell + 1).column)
            proposal.start, proposal.end, proposal.length = place, place + 1, 1
            for i in range(cell.count):
                proposal.points[0], proposal.cost = cell.proposals[i].point, cell.proposals[i].cost
                if proposal.points[0] != cell.point:
                    self.put_rewrite(&proposal, 0)
            column = cell.column + 1
            while number < self.rewrite_count and self.rewrites[number].start == place:
                if self.rewrites[number].end <= end:
                    self.put_rewrite(&self.rewrites[number], column)
                column += inner_columns(&self.rewrites[number])
                number += 1
        return self.search.lattice.sort()

    cdef int lay_out_one(self, size_t begin, size_t end, const Rewrite* rewrite) except -1 nogil:
        """One path: the text as it is, or with one rewrite made."""
        cdef uint32_t column = 0, i
        cdef size_t place
        self.search.lattice.empty()
        for place in range(begin, end):
            for i in range(rewrite.length if rewrite != NULL and place == rewrite.start else 0):
                put_character(self.search.lattice, column, column + 1, rewrite.points[i], 0, 0)
                column += 1
            if rewrite == NULL or not rewrite.start <= place < rewrite.end:
                self.put_cell(place, column, column + 1)
                column += 1
        return 0

    cdef int put_rewrite(self, const Rewrite* rewrite, uint32_t first_free) except -1 nogil:
        """A chain of arcs, through the columns from `first_free` on.

        No arc here has a text of its own, so the place of its empty text names the rewrite.
        """
        reserve(&self.offered, &self.offered_capacity, self.offered_count + 1, sizeof(Rewrite))
        self.offered[self.offered_count] = rewrite[0]
        self.offered_count += 1
        cdef uint32_t name = self.offered_count, start = self.cells[rewrite.start].column, end, i
        cdef uint32_t last = self.cells[rewrite.end].column
        cdef float cost = rewrite.cost + self.penalty
        cdef Arc deletion = Arc(start, last, 0, 0, 0, name, name, cost, EMPTY, 0)
        if not rewrite.length:
            return self.search.lattice.put(&deletion)
        for i in range(rewrite.length):
            end = first_free + i if i < inner_columns(rewrite) else last
            put_character(self.search.lattice, start, end, rewrite.points[i], 0 if i else cost, name)
            start = end
        if rewrite.start == rewrite.end:  # an arc must go forward, so an insertion takes in the next cell
            self.put_cell(rewrite.start, start, self.cells[rewrite.start + 1].column)
        return 0

    cdef int put_cell(self, size_t place, uint32_t start, uint32_t end) except -1 nogil:
        check_index(place, self.size)
        cdef const Cell* cell = &self.cells[place]
        cdef Arc arc = Arc(start, end, cell.point, cell.point, 0, 0, 0, 0, CHARACTER, 0)
        if cell.role == SPACE:
            arc.kind, arc.cost = EMPTY, cell.joined_cost
            self.search.lattice.put(&arc)
            arc.kind, arc.cost = BREAK, cell.broken_cost
        elif cell.role > LETTER:
            arc.kind = SKIP if cell.role == IGNORED else BREAK
        elif cell.role > MISSING:
            arc.kind, arc.unit = PLACEHOLDER, cell.role - DIGIT
        return self.search.lattice.put(&arc)

    cdef int decode(self, size_t end) except -1 nogil:
        """Searches the lattice of the cells up to `end`. Returns the hypothesis that ends the best path."""
        self.search.open_end = end < self.size
        self.search.run()
        cdef int32_t best = self.search.best()
        if best == NONE:
            with gil:
                raise NoPathError
        return best


cdef inline uint32_t inner_columns(const Rewrite* rewrite) noexcept nogil:
    if rewrite.start == rewrite.end or not rewrite.length:
        return rewrite.length
    return rewrite.length - 1


cdef inline int put_character(
    Lattice lattice, uint32_t start, uint32_t end, uint32_t point, float cost, uint32_t name
) except -1 nogil:
    cdef Arc arc = Arc(start, end, point, point, 0, name, name, cost, CHARACTER, 0)
    return lattice.put(&arc)
