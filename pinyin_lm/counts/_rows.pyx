"""Sorting and merging n-grams.

A row is uint32: the history from its newest word to its oldest, the predicted word, and a count.
A history that reaches the start of its sentence is filled up with `<s>`. In this order of columns
the n-grams of one history are adjacent, and so are the histories that back off to the same one.
"""

from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t

import numpy as np

from pinyin_lm._memory cimport prefetch

from pinyin_lm.text.symbols import END_ID, START_ID

cdef enum:
    AHEAD = 16


cdef inline int compare(const uint32_t* a, const uint32_t* b, Py_ssize_t words) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(words):
        if a[i] != b[i]:
            return -1 if a[i] < b[i] else 1
    return 0


cdef inline void copy(uint32_t* target, const uint32_t* source, Py_ssize_t width) noexcept nogil:
    cdef Py_ssize_t i
    if width == 4:  # the trigram, unrolled
        for i in range(4):
            target[i] = source[i]
    else:
        for i in range(width):
            target[i] = source[i]


cdef inline uint32_t* emit(
    uint32_t* first, uint32_t* end, const uint32_t* row, Py_ssize_t width
) noexcept nogil:
    """Append a row, or add it to an equal last one. A count that would overflow stays two rows."""
    if (
        end != first
        and compare(end - width, row, width - 1) == 0
        and <uint64_t>(end - 1)[0] + row[width - 1] <= UINT32_MAX
    ):
        (end - 1)[0] += row[width - 1]
        return end
    copy(end, row, width)
    return end + width


def ngram_rows(const uint32_t[::1] tokens, int order):
    """One row for each token of whole sentences, each of which ends with `</s>`."""
    if order < 1:
        raise ValueError("the order is at least 1")
    result = np.empty((tokens.shape[0], order + 1), np.uint32)
    cdef uint32_t[:, ::1] rows = result
    cdef uint32_t start_id = START_ID, end_id = END_ID
    cdef Py_ssize_t i, back, first = 0
    with nogil:
        for i in range(tokens.shape[0]):
            for back in range(1, order):
                rows[i, back - 1] = tokens[i - back] if i - back >= first else start_id
            rows[i, order - 1] = tokens[i]
            rows[i, order] = 1
            if tokens[i] == end_id:
                first = i + 1
    return result


def sort_rows(table, Py_ssize_t vocabulary_size):
    """The rows sorted by every column but the last, stably. `table` is used as scratch."""
    if len(table) == 0:
        return table
    spare = np.empty_like(table)
    cdef uint32_t[:, ::1] source = table
    cdef Py_ssize_t size = source.shape[0], width = source.shape[1], column, i
    cdef uint32_t[:, ::1] places = np.zeros((width - 1, vocabulary_size + 1), np.uint32)
    cdef uint32_t[:, ::1] target
    cdef bint fits = size <= UINT32_MAX
    with nogil:
        for i in range(size):
            for column in range(width - 1):
                if source[i, column] < vocabulary_size:
                    places[column, source[i, column] + 1] += 1
                else:
                    fits = False
    if not fits:
        raise ValueError("too many rows, or a word outside the vocabulary")
    for column in reversed(range(width - 1)):
        source, target = table, spare
        with nogil:
            for i in range(vocabulary_size):
                places[column, i + 1] += places[column, i]
            scatter(&source[0, 0], &target[0, 0], size, width, column, &places[column, 0])
        table, spare = spare, table
    return table


cdef void scatter(
    const uint32_t* source,
    uint32_t* target,
    Py_ssize_t size,
    Py_ssize_t width,
    Py_ssize_t column,
    uint32_t* places,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef uint32_t word
    for i in range(size):
        if i + 2 * AHEAD < size:
            prefetch(&places[source[(i + 2 * AHEAD) * width + column]])
            prefetch(target + places[source[(i + AHEAD) * width + column]] * width)
        word = source[i * width + column]
        copy(target + places[word] * width, source + i * width, width)
        places[word] += 1


def sum_equal(table):
    """Sorted rows with the counts of equal n-grams added up, in place."""
    if len(table) == 0:
        return table
    cdef uint32_t[:, ::1] rows = table
    cdef uint32_t* first = &rows[0, 0]
    cdef uint32_t* end = first
    cdef Py_ssize_t width = rows.shape[1], i
    with nogil:
        for i in range(rows.shape[0]):
            end = emit(first, end, first + i * width, width)
    return table[:(end - first) // width]


def merge_rows(const uint32_t[:, ::1] left, const uint32_t[:, ::1] right):
    """Two sorted tables, neither empty, as one, with the counts of equal n-grams added up."""
    cdef Py_ssize_t width = left.shape[1]
    if right.shape[1] != width or left.shape[0] == 0 or right.shape[0] == 0:
        raise ValueError("the tables differ in width, or one is empty")
    result = np.empty((left.shape[0] + right.shape[0], width), np.uint32)
    cdef uint32_t[:, ::1] merged = result
    cdef const uint32_t* a = &left[0, 0]
    cdef const uint32_t* b = &right[0, 0]
    cdef const uint32_t* a_end = a + left.shape[0] * width
    cdef const uint32_t* b_end = b + right.shape[0] * width
    cdef uint32_t* first = &merged[0, 0]
    cdef uint32_t* end = first
    with nogil:
        while a != a_end or b != b_end:
            if b == b_end or (a != a_end and compare(a, b, width - 1) <= 0):
                end = emit(first, end, a, width)
                a += width
            else:
                end = emit(first, end, b, width)
                b += width
    return result[:(end - first) // width]


def rows_up_to(const uint32_t[:, ::1] rows, const uint32_t[::1] limit):
    """How many of the sorted rows come no later than the row `limit`."""
    if rows.shape[1] != limit.shape[0]:
        raise ValueError("the rows differ in width")
    cdef Py_ssize_t low = 0, high = rows.shape[0], middle
    while low < high:
        middle = (low + high) // 2
        if compare(&rows[middle, 0], &limit[0], rows.shape[1] - 1) <= 0:
            low = middle + 1
        else:
            high = middle
    return low
