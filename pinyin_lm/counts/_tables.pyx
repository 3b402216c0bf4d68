"""The count tables of every order, from one sorted stream of the longest n-grams."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memset

import numpy as np

from pinyin_lm._memory cimport check_index, reserve

from pinyin_lm.text.symbols import START_ID

cdef enum:
    MAX_ORDER = 6
    INSERTION_SORT_LIMIT = 48


cdef struct Tally:
    uint64_t count
    uint64_t continuations


cdef struct Successor:
    uint32_t word
    uint32_t count
    uint32_t continuations


cdef struct History:
    uint32_t word
    uint32_t parent
    uint32_t size


# The work on histories of one length: the one that is open, and those not yet taken.
cdef struct Depth:
    uint32_t word
    Tally* tallies  # by word; unused at the top order, whose successors arrive sorted
    uint32_t* tallied
    size_t tallied_count
    Successor* successors
    size_t successor_count
    size_t successor_capacity
    size_t open_from
    History* histories
    size_t history_count
    size_t history_capacity
    uint64_t closed


cdef int by_value(const void* a, const void* b) noexcept nogil:
    return ((<uint32_t*>a)[0] > (<uint32_t*>b)[0]) - ((<uint32_t*>a)[0] < (<uint32_t*>b)[0])


cdef inline uint32_t saturated(uint64_t count) noexcept nogil:
    return <uint32_t>min(count, <uint64_t>UINT32_MAX)


@cython.final
cdef class TableBuilder:
    """Takes sorted rows and gives each order's histories, with their successors.

    A successor's continuation count is the number of different words seen before the n-gram,
    or its plain count where the n-gram begins with `<s>`.
    """

    cdef Depth depths[MAX_ORDER]
    cdef int top
    cdef int open_depth
    cdef uint32_t vocabulary_size
    cdef uint32_t start_id

    def __cinit__(self, int order, uint32_t vocabulary_size):
        memset(self.depths, 0, sizeof(self.depths))
        if not 1 <= order <= MAX_ORDER or vocabulary_size == 0:
            raise ValueError("the order is from 1 to 5, and the vocabulary is not empty")
        self.top, self.vocabulary_size, self.start_id = order - 1, vocabulary_size, START_ID
        for depth in range(max(1, self.top)):
            self.depths[depth].tallies = <Tally*>calloc(vocabulary_size, sizeof(Tally))
            self.depths[depth].tallied = <uint32_t*>calloc(vocabulary_size, sizeof(uint32_t))
            if self.depths[depth].tallies == NULL or self.depths[depth].tallied == NULL:
                raise MemoryError()

    def __dealloc__(self):
        for depth in range(MAX_ORDER):
            free(self.depths[depth].tallies)
            free(self.depths[depth].tallied)
            free(self.depths[depth].successors)
            free(self.depths[depth].histories)

    def add(self, const uint32_t[:, ::1] rows):
        """Take the next rows of the stream."""
        cdef Py_ssize_t i
        if rows.shape[1] != self.top + 2:
            raise ValueError("the rows are of another order")
        with nogil:
            for i in range(rows.shape[0]):
                self.add_row(&rows[i, 0])

    def finish(self):
        """Close the stream, and return each word's count and continuation count."""
        self.close_down_to(0)
        tallies = PyBytes_FromStringAndSize(
            <char*>self.depths[0].tallies, self.vocabulary_size * sizeof(Tally)
        )
        return np.frombuffer(tallies, np.uint64).reshape(-1, 2)

    def take(self, int order):
        """The finished histories (word, parent, size) and successors (word, two counts)."""
        if not 2 <= order <= self.top + 1:
            raise ValueError("no such order")
        cdef Depth* level = &self.depths[order - 1]
        cdef size_t i
        histories = PyBytes_FromStringAndSize(
            <char*>level.histories, level.history_count * sizeof(History)
        )
        successors = PyBytes_FromStringAndSize(
            <char*>level.successors, level.open_from * sizeof(Successor)
        )
        level.successor_count -= level.open_from
        for i in range(level.successor_count):
            level.successors[i] = level.successors[level.open_from + i]
        level.history_count = level.open_from = 0
        return tuple(
            np.frombuffer(table, np.uint32).reshape(-1, 3) for table in (histories, successors)
        )

    cdef inline int add_row(self, const uint32_t* row) except -1 nogil:
        cdef uint32_t word = row[self.top], count = row[self.top + 1]
        cdef int shared = 0
        cdef Depth* level
        cdef Successor* last
        if word >= self.vocabulary_size or count == 0:
            with gil:
                raise ValueError("a word outside the vocabulary, or a count of zero")
        while shared < self.open_depth and row[shared] == self.depths[shared + 1].word:
            shared += 1
        self.close_down_to(shared)
        while self.open_depth < self.top and (
            self.open_depth == 0 or row[self.open_depth - 1] != self.start_id
        ):
            self.open_depth += 1
            self.depths[self.open_depth].word = row[self.open_depth - 1]
        level = &self.depths[self.open_depth]
        if level.tallies != NULL:
            self.tally(level, word, count, count)
            return 0
        if level.successor_count > level.open_from:
            last = &level.successors[level.successor_count - 1]
            if last.word == word:
                last.count = last.continuations = saturated(<uint64_t>last.count + count)
                return 0
        return self.append(level, Successor(word, count, count))

    cdef inline void tally(
        self, Depth* level, uint32_t word, uint64_t count, uint64_t continuations
    ) noexcept nogil:
        check_index(word, self.vocabulary_size)
        if level.tallies[word].count == 0:
            level.tallied[level.tallied_count] = word
            level.tallied_count += 1
        level.tallies[word].count += count
        level.tallies[word].continuations += continuations

    cdef inline int append(self, Depth* level, Successor successor) except -1 nogil:
        reserve(
            &level.successors, &level.successor_capacity, level.successor_count + 1,
            sizeof(Successor),
        )
        level.successors[level.successor_count] = successor
        level.successor_count += 1
        return 0

    cdef inline int close_down_to(self, int depth) except -1 nogil:
        while self.open_depth > depth:
            self.close(&self.depths[self.open_depth], &self.depths[self.open_depth - 1])
            self.open_depth -= 1
        return 0

    cdef int close(self, Depth* level, Depth* shorter) except -1 nogil:
        cdef size_t i
        cdef Tally* tally
        self.sort_tallied(level)
        for i in range(level.tallied_count):
            tally = &level.tallies[level.tallied[i]]
            self.append(
                level,
                Successor(level.tallied[i], saturated(tally.count), saturated(tally.continuations)),
            )
            tally[0] = Tally(0, 0)
        level.tallied_count = 0
        for i in range(level.open_from, level.successor_count):
            self.tally(shorter, level.successors[i].word, level.successors[i].count, 1)
        reserve(&level.histories, &level.history_capacity, level.history_count + 1, sizeof(History))
        # The shorter history is still open, so its number is the count of those closed.
        level.histories[level.history_count] = History(
            level.word, <uint32_t>shorter.closed, level.successor_count - level.open_from
        )
        level.history_count += 1
        level.closed += 1
        level.open_from = level.successor_count
        return 0

    cdef void sort_tallied(self, Depth* level) noexcept nogil:
        cdef uint32_t* words = level.tallied
        cdef size_t i, at = 0
        cdef uint32_t word
        if level.tallied_count <= INSERTION_SORT_LIMIT:
            for i in range(1, level.tallied_count):
                word, at = words[i], i
                while at and words[at - 1] > word:
                    words[at] = words[at - 1]
                    at -= 1
                words[at] = word
        elif level.tallied_count > self.vocabulary_size // 64:
            for word in range(self.vocabulary_size):
                if level.tallies[word].count:
                    words[at] = word
                    at += 1
        else:
            qsort(words, level.tallied_count, sizeof(uint32_t), by_value)


def find_in_groups(
    const uint32_t[::1] values,
    const int64_t[::1] starts,
    const int64_t[::1] groups,
    const uint32_t[::1] wanted,
):
    """Where each wanted value stands within its group's sorted range of `values`, or -1.

    Group g is values[starts[g]:starts[g + 1]]. Group -1 holds nothing.
    """
    if groups.shape[0] != wanted.shape[0]:
        raise ValueError("one group is needed for each wanted value")
    result = np.empty(wanted.shape[0], np.int64)
    cdef int64_t[::1] found = result
    cdef int64_t i, group, low, end, size, half
    with nogil:
        for i in range(wanted.shape[0]):
            found[i] = -1
            group = groups[i]
            if not 0 <= group < starts.shape[0] - 1:
                continue
            low, end = starts[group], starts[group + 1]
            if not 0 <= low < end <= values.shape[0]:
                continue
            size = end - low
            while size > 1:
                half = size >> 1
                low += half * (values[low + half] <= wanted[i])
                size -= half
            if values[low] == wanted[i]:
                found[i] = low
    return result
