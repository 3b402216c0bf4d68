"""A search that follows a line as it is edited."""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsUCS4Copy
from libc.stdint cimport uint32_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport SYLLABLE, Arc, Lattice
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Hypothesis, first_hypothesis
from pinyin_lm.pinyin._lines cimport LineDecoder

cdef enum:
    REREAD = 3  # at least so many written characters are searched again with the keys


@cython.final
cdef class LiveLine:
    """Reading keys into arcs is cheap and searching is not. So each edit reads the line again,
    and the search keeps every column up to the first arc that differs.

    The line starts with the last words of the written text, so that a word may run on from them.
    Positions are counted from the end of those.
    """

    cdef LineDecoder decoder
    cdef str written
    cdef float straddle_cost
    cdef Arc* searched
    cdef size_t searched_count, searched_capacity
    cdef readonly size_t columns_searched  # in all, so that tests can see what an edit costs

    def __cinit__(self, LineDecoder decoder not None, float straddle_cost):
        self.decoder, self.straddle_cost = decoder, straddle_cost
        decoder.reader.open_ended = decoder.search.keeps_rivals = True
        self.restart("", 0)

    def __dealloc__(self):
        free(self.searched)

    cdef int read(self, str line) except -1:
        cdef uint32_t* text = <uint32_t*>PyUnicode_AsUCS4Copy(line)
        try:
            return self.decoder.reader.read(text, len(line))
        finally:
            PyMem_Free(text)

    def restart(self, str context not None, size_t characters):
        """Empty the line. What is typed next follows `context`, which ends in so many Chinese characters."""
        cdef Search search = self.decoder.search
        cdef size_t size = len(context)
        search.origin = self.decoder.reader.scanner.origin = 0
        self.read(context)
        search.run()
        cdef size_t best = first_hypothesis(search, search.column_count - 1)
        cdef const Hypothesis* start = &search.hypotheses[best] if best < search.hypothesis_count else NULL
        while start and start.step.previous != NONE and start.column + REREAD > size:
            if search.hypotheses[start.step.previous].column + characters < size:
                break
            start = &search.hypotheses[start.step.previous]
        self.written = context[start.column:] if start and start.column + characters >= size else ""
        search.begin(start)
        search.origin = self.decoder.reader.scanner.origin = len(self.written)
        self.searched_count = 0
        self.update("")

    def update(self, str line not None):
        """Make the search that of `line`."""
        cdef Search search = self.decoder.search
        cdef Lattice lattice = self.decoder.lattice
        cdef size_t same = 0, columns = search.column_count, i
        self.read(self.written + line)
        for i in range(lattice.arc_count):
            if lattice.arcs[i].end > search.origin:
                break
            if lattice.arcs[i].end == search.origin and lattice.arcs[i].kind == SYLLABLE:
                lattice.arcs[i].cost += self.straddle_cost
        while same < min(lattice.arc_count, self.searched_count):
            if memcmp(&lattice.arcs[same], &self.searched[same], sizeof(Arc)):
                break
            same += 1
        if same < lattice.arc_count:
            columns = min(columns, <size_t>lattice.arcs[same].end)
        if same < self.searched_count:
            columns = min(columns, <size_t>self.searched[same].end)
        search.truncate(min(columns, <size_t>lattice.last_column + 1))
        self.columns_searched += lattice.last_column + 1 - search.column_count
        search.extend()
        reserve(&self.searched, &self.searched_capacity, lattice.arc_count + 1, sizeof(Arc))
        memcpy(self.searched + same, lattice.arcs + same, (lattice.arc_count - same) * sizeof(Arc))
        self.searched_count = lattice.arc_count

    def sentences(self, size_t limit):
        """The best paths, as `LineDecoder.nbest` gives them."""
        cdef Py_ssize_t origin = self.decoder.search.origin, start, end
        paths = self.decoder.paths(limit, 0)
        for _, pieces in paths if origin else ():
            pieces[:] = [
                (text[max(origin - start, 0):], max(start - origin, 0), end - origin, match, word)
                for text, start, end, match, word in pieces
                if end > origin
            ]
        return paths
