"""Reading the best path, or the N best, out of a finished search.

The N best are found by A* from the end backward. Paths that write the same text are merged.
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int32_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport EMPTY
from pinyin_lm.decoder._rescoring cimport ending
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Hypothesis, Match, Step, first_hypothesis, written

cdef extern from "Python.h":
    str PyUnicode_DecodeUTF32(const char* data, Py_ssize_t size, const char* errors, int* order)


cdef str to_str(const uint32_t* text, size_t size):
    cdef int little_endian = -1
    return PyUnicode_DecodeUTF32(<const char*>text, 4 * size, "replace", &little_endian)


cdef list arcs_of(Search search, const Step* step):
    """The arcs that a step covers, each with the character that a word puts there, or 0."""
    if step.match == NONE:
        return [(step.arc, 0)]
    cdef const uint32_t* text
    cdef uint32_t size = written(search, step, &text), point
    cdef const Match* match
    cdef int32_t at = step.match
    covered = []
    while at != NONE:
        match = &search.matches[at]
        point = 0
        if search.lattice.arcs[match.arc].kind != EMPTY and match.length <= size:
            point = min(text[match.length - 1], 0x10FFFFu)
        covered.append((match.arc, point))
        at = match.shorter
    covered.reverse()
    return covered


# A path from some hypothesis to the end of the lattice.
cdef struct Tail:
    double score  # of the best whole path that ends with it
    uint64_t text  # a hash
    const Step* step  # the first of its steps; NULL if it has none
    int32_t rest  # the tail after that step
    int32_t hypothesis  # where it starts


cdef inline bint insert(uint64_t* slots, size_t capacity, uint64_t key) noexcept nogil:
    """Whether the key is new. The capacity is a power of two, and not all used."""
    cdef size_t slot = key & (capacity - 1)
    while slots[slot] and slots[slot] != key:
        slot = (slot + 1) & (capacity - 1)
    if slots[slot]:
        return False
    slots[slot] = key
    return True


@cython.final
cdef class Enumeration:
    """A* from the end backward. A hypothesis's own score is an exact estimate of the rest.

    Many paths write the same text. Of the tails that reach one hypothesis with the same text,
    only the first can matter, and no more than `limit` different ones.
    """

    cdef Search search
    cdef size_t limit
    cdef Tail* tails
    cdef size_t tail_count, tail_capacity
    cdef int32_t* heap
    cdef size_t heap_size, heap_capacity
    cdef uint32_t* followed  # by hypothesis: how many tails were followed from it
    cdef uint64_t* seen  # a hash table of those tails' hypotheses and texts; 0 in an empty slot
    cdef size_t seen_count, seen_capacity

    def __cinit__(self, Search search not None, size_t limit):
        cdef size_t i
        cdef double total
        if search.column_count == 0:
            raise ValueError("nothing has been decoded")
        self.search, self.limit = search, limit
        self.followed = <uint32_t*>calloc(search.hypothesis_count, sizeof(uint32_t))
        if self.followed == NULL:
            raise MemoryError()
        for i in range(first_hypothesis(search, search.column_count - 1), search.hypothesis_count):
            total = search.hypotheses[i].step.score + ending(search, i)
            if isfinite(total):
                self.push(Tail(total, 0, NULL, NONE, i))

    def __dealloc__(self):
        free(self.tails)
        free(self.heap)
        free(self.followed)
        free(self.seen)

    cdef inline bint precedes(self, int32_t a, int32_t b) noexcept nogil:
        if self.tails[a].score != self.tails[b].score:
            return self.tails[a].score > self.tails[b].score
        return a < b

    cdef int push(self, Tail tail) except -1 nogil:
        cdef size_t at = self.heap_size
        reserve(&self.tails, &self.tail_capacity, self.tail_count + 1, sizeof(Tail))
        reserve(&self.heap, &self.heap_capacity, at + 1, sizeof(int32_t))
        self.tails[self.tail_count] = tail
        while at and self.precedes(self.tail_count, self.heap[(at - 1) // 2]):
            self.heap[at] = self.heap[(at - 1) // 2]
            at = (at - 1) // 2
        self.heap[at] = self.tail_count
        self.tail_count += 1
        self.heap_size += 1
        return 0

    cdef int32_t pop(self) noexcept nogil:
        cdef int32_t top = self.heap[0], moved = self.heap[self.heap_size - 1]
        cdef size_t at = 0, child
        self.heap_size -= 1
        while 2 * at + 1 < self.heap_size:
            child = 2 * at + 1
            if child + 1 < self.heap_size and self.precedes(self.heap[child + 1], self.heap[child]):
                child += 1
            if self.precedes(moved, self.heap[child]):
                break
            self.heap[at] = self.heap[child]
            at = child
        self.heap[at] = moved
        return top

    cdef int is_new(self, int32_t tail) except -1 nogil:
        cdef int32_t hypothesis = self.tails[tail].hypothesis
        cdef uint64_t key = (self.tails[tail].text ^ hypothesis * 0xD6E8FEB86659FD93ULL) | 1ULL << 63
        if self.followed[hypothesis] >= self.limit:
            return False
        if 2 * self.seen_count >= self.seen_capacity:
            self.widen_seen()
        if not insert(self.seen, self.seen_capacity, key):
            return False
        self.seen_count += 1
        self.followed[hypothesis] += 1
        return True

    cdef int widen_seen(self) except -1 nogil:
        cdef size_t capacity = max(2 * self.seen_capacity, <size_t>128), i
        cdef uint64_t* wider = <uint64_t*>calloc(capacity, sizeof(uint64_t))
        if wider == NULL:
            with gil:
                raise MemoryError()
        for i in range(self.seen_capacity):
            if self.seen[i]:
                insert(wider, capacity, self.seen[i])
        free(self.seen)
        self.seen, self.seen_capacity = wider, capacity
        return 0

    cdef int prepend(self, int32_t rest, const Step* step, double loss) except -1 nogil:
        cdef const uint32_t* text
        cdef uint32_t size = written(self.search, step, &text)
        cdef uint64_t mixed = self.tails[rest].text
        while size:
            size -= 1
            mixed = (mixed + text[size] + 1) * 0x9E3779B97F4A7C15ULL
            mixed ^= mixed >> 29
        return self.push(Tail(self.tails[rest].score - loss, mixed, step, rest, step.previous))

    cdef int32_t next_path(self) except -2 nogil:
        cdef const Hypothesis* hypothesis
        cdef const Step* step
        cdef int32_t tail, rival
        while self.heap_size:
            tail = self.pop()
            if not self.is_new(tail):
                continue
            hypothesis = &self.search.hypotheses[self.tails[tail].hypothesis]
            if hypothesis.step.previous == NONE:
                return tail
            self.prepend(tail, &hypothesis.step, 0)
            rival = hypothesis.rivals
            while rival != NONE:
                step = &self.search.rivals[rival].step
                self.prepend(tail, step, hypothesis.step.score - step.score)
                rival = self.search.rivals[rival].following
        return NONE

    cdef list arcs(self, int32_t tail):
        chosen = []
        while self.tails[tail].step != NULL:
            chosen += arcs_of(self.search, self.tails[tail].step)
            tail = self.tails[tail].rest
        return chosen

    cdef list pieces(self, int32_t tail):
        cdef const uint32_t* text
        cdef const Step* step
        cdef uint32_t size
        pieces = []
        while self.tails[tail].step != NULL:
            step = self.tails[tail].step
            size = written(self.search, step, &text)
            pieces.append((
                to_str(text, size),
                self.search.hypotheses[step.previous].column,
                self.search.lattice.arcs[step.arc].end,
                self.search.lattice.arcs[step.arc].kind,
                step.match,
                step.word,
            ))
            tail = self.tails[tail].rest
        return pieces


def best_paths(Search search not None, size_t limit, bint by_arc=False):
    """Up to `limit` paths that differ in their text, best first.

    Each is its score and its pieces: (text, first column, last column, kind of arc, match, word).
    With `by_arc` a piece is (number of an arc, the code point that a word puts there or 0).
    """
    cdef Enumeration enumeration = Enumeration(search, limit)
    cdef int32_t tail
    paths = []
    while <size_t>len(paths) < limit:
        if search.personal is None:
            with nogil:
                tail = enumeration.next_path()
        else:  # another thread may add to a personal lexicon
            tail = enumeration.next_path()
        if tail == NONE:
            break
        pieces = enumeration.arcs(tail) if by_arc else enumeration.pieces(tail)
        paths.append((enumeration.tails[tail].score, pieces))
    return paths


class NoPathError(Exception):
    """Every input has a path, unless the model is damaged."""
