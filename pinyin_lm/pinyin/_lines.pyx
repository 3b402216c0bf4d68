"""Converting lines, from the keys to the answer, with no Python in between."""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsUCS4Copy
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport free

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport PLACEHOLDER, SYLLABLE, Arc, Lattice
from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.decoder._paths cimport to_str
from pinyin_lm.decoder._personal cimport PersonalLexicon
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Hypothesis, written
from pinyin_lm.pinyin._keys cimport KeyReader
from pinyin_lm.pinyin._scanner cimport is_apostrophe, is_space
from pinyin_lm.pinyin._spellings cimport SpellingTable

from pinyin_lm.decoder._detours import detours
from pinyin_lm.decoder._paths import NoPathError, best_paths


@cython.final
cdef class LineDecoder:
    """A lattice and a search, for one thread at a time."""

    def __cinit__(
        self, SpellingTable table not None, Lexicon lexicon not None, PersonalLexicon personal=None
    ):
        self.lattice = Lattice()
        self.search = Search(lexicon, self.lattice, personal)
        self.search.initial_discount = table.initial_discount
        self.reader = KeyReader(table, lexicon, self.lattice)

    def __dealloc__(self):
        free(self.output)

    def convert(self, str lines not None):
        """The best text for each line."""
        cdef uint32_t* text = <uint32_t*>PyUnicode_AsUCS4Copy(lines)
        cdef size_t size = len(lines), begin = 0, end
        self.output_size = 0
        self.search.keeps_rivals = False
        try:
            with nogil:
                for end in range(size + 1):
                    if end == size or text[end] == c"\n":
                        self.decode(text + begin, end - begin)
                        self.write_best()
                        begin = end + 1
        finally:
            PyMem_Free(text)
        return to_str(self.output, self.output_size - 1)

    def nbest(self, str line not None, size_t limit):
        """Paths as (score, pieces). A piece is (text, first key, end of its keys, match, word)."""
        cdef size_t margin = decode_with_rivals(self, line)
        return self.paths(limit, margin)

    def search_with_rivals(self, str line not None):
        """Decode a line and keep its search, for `arcs`, `best_paths` and the posteriors to read."""
        self.margin = decode_with_rivals(self, line)

    def best_paths(self, size_t limit):
        """As `nbest`, for the line last given to `search_with_rivals`."""
        return self.paths(limit, self.margin)

    def arcs(self):
        """For each arc: its first column, its last, and the keys between them."""
        cdef const Arc* arc
        cdef size_t i
        found = []
        for i in range(self.lattice.arc_count):
            arc = &self.lattice.arcs[i]
            found.append((arc.start, arc.end, to_str(self.lattice.text + arc.start, arc.end - arc.start)))
        return found

    def detours(self, str line not None, double behind):
        """As `decoder._detours.detours`, with steps of (text, first key, end of its keys)."""
        cdef size_t margin = decode_with_rivals(self, line)
        total, path, found = detours(self.search, behind)
        kinds = [self.lattice.arcs[arcs[len(arcs) - 1][0]].kind for *_, arcs in path] + [SYLLABLE]
        rivals = [(loss, a, b, as_words(self, steps, kinds[b], margin)) for loss, a, b, steps in found]
        return total, as_words(self, path, SYLLABLE, margin), rivals

    cdef list paths(self, size_t limit, size_t margin):
        paths = []
        for total, pieces in best_paths(self.search, limit):
            words, following = [], SYLLABLE
            for word, start, end, kind, match, number in reversed(pieces):
                if kind != SYLLABLE:
                    size = self.kept_end(start, end, kind, following) - start
                    word = to_str(self.lattice.text + <size_t>start, size)
                words.append((word, margin + start, margin + end, match, number))
                following = kind
            paths.append((total, words[::-1]))
        if not paths:
            raise NoPathError()
        return paths

    cdef Py_ssize_t decode(self, const uint32_t* text, size_t size) except -1 nogil:
        """Returns the number of leading spaces, which are not part of the lattice."""
        cdef size_t margin = 0
        while margin < size and is_space(text[margin]):
            margin += 1
        if size >> 28:
            with gil:
                raise ValueError("the line is too long")
        self.reader.read(text + margin, size - margin)
        self.search.run()
        return margin

    cdef inline uint32_t kept_end(
        self, uint32_t start, uint32_t end, int kind, int following
    ) noexcept nogil:
        """Text that stays keeps the separators after it, unless pinyin follows them."""
        while following == SYLLABLE and end > start + 1 and is_space(self.lattice.text[end - 1]):
            end -= 1
        if following == SYLLABLE and kind == PLACEHOLDER and end < self.lattice.last_column:
            while end > start + 1 and is_apostrophe(self.lattice.text[end - 1]):
                end -= 1
        return end

    cdef int write_best(self) except -1 nogil:
        """Append the best path and a line feed. The path is written backward, then turned."""
        cdef int32_t at = self.search.best()
        cdef const Hypothesis* hypothesis
        cdef const Arc* arc
        cdef const uint32_t* text
        cdef uint32_t size, start, i
        cdef int following = SYLLABLE
        cdef size_t low = self.output_size, high
        if at == NONE:
            with gil:
                raise NoPathError()
        hypothesis = &self.search.hypotheses[at]
        while hypothesis.step.previous != NONE:
            arc = &self.lattice.arcs[hypothesis.step.arc]
            if arc.kind == SYLLABLE:
                size = written(self.search, &hypothesis.step, &text)
            else:
                start = self.search.hypotheses[hypothesis.step.previous].column
                text = self.lattice.text + start
                size = self.kept_end(start, arc.end, arc.kind, following) - start
            reserve(&self.output, &self.output_capacity, self.output_size + size, sizeof(uint32_t))
            for i in range(size):
                self.output[self.output_size + i] = text[size - 1 - i]
            self.output_size += size
            following = arc.kind
            hypothesis = &self.search.hypotheses[hypothesis.step.previous]
        high = self.output_size
        while low + 1 < high:
            high -= 1
            self.output[low], self.output[high] = self.output[high], self.output[low]
            low += 1
        reserve(&self.output, &self.output_capacity, self.output_size + 1, sizeof(uint32_t))
        self.output[self.output_size] = c"\n"
        self.output_size += 1
        return 0


cdef list as_words(LineDecoder decoder, list steps, int following, size_t margin):
    cdef uint32_t start, end
    cdef int kind
    words = []
    for word, start, end, arcs in reversed(steps):
        kind = decoder.lattice.arcs[arcs[len(arcs) - 1][0]].kind
        if kind != SYLLABLE:
            word = to_str(decoder.lattice.text + start, decoder.kept_end(start, end, kind, following) - start)
        words.append((word, margin + start, margin + end))
        following = kind
    return words[::-1]


cdef size_t decode_with_rivals(LineDecoder decoder, str line) except? 0:
    cdef uint32_t* text = <uint32_t*>PyUnicode_AsUCS4Copy(line)
    cdef size_t size = len(line), margin
    decoder.search.keeps_rivals = True
    try:
        with nogil:
            margin = decoder.decode(text, size)
    finally:
        PyMem_Free(text)
    return margin
