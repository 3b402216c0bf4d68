"""The edits between two lists of tokens."""

from libc.stdint cimport int64_t, uint8_t
from libc.stdlib cimport free, malloc

from rapidfuzz.distance import Levenshtein

cdef enum:
    DIAGONAL
    DELETION
    INSERTION

cdef int64_t EDIT = 1 << 30, MOST_CELLS = 1 << 26


def edits(list reference not None, list answer not None):
    """(place in the reference, its token, the answer's), with None for a token that is not there.

    They are as few as can be. Among such, they have the fewest substitutions, as sclite's do.
    """
    cdef Py_ssize_t start = 0, rows = len(reference), columns = len(answer)
    while start < min(rows, columns) and reference[start] == answer[start]:
        start += 1
    while start < min(rows, columns) and reference[rows - 1] == answer[columns - 1]:
        rows, columns = rows - 1, columns - 1
    if <int64_t>(rows - start + 1) * (columns - start + 1) > MOST_CELLS:
        return [
            (i, None if tag == "insert" else reference[i], None if tag == "delete" else answer[j])
            for tag, i, j in Levenshtein.editops(reference, answer).as_list()
        ]
    return by_table(reference[start:rows], answer[start:columns], start)


cdef list by_table(list reference, list answer, Py_ssize_t offset):
    cdef Py_ssize_t rows = len(reference), columns = len(answer), width = columns + 1, i, j
    cdef int64_t* costs = <int64_t*>malloc((2 * sizeof(int64_t) + rows + 1) * width)
    if costs == NULL:
        raise MemoryError()
    cdef int64_t* keys = costs + width
    cdef uint8_t* ways = <uint8_t*>(keys + width)
    cdef int64_t key, corner, best
    cdef uint8_t way
    found = []
    try:
        for j in range(width):
            costs[j], keys[j], ways[j] = j * EDIT, hash(answer[j - 1]) if j else 0, INSERTION
        for i in range(1, rows + 1):
            key, corner, costs[0], ways[i * width] = hash(reference[i - 1]), costs[0], i * EDIT, DELETION
            for j in range(1, width):
                best, way = corner + (EDIT + 1) * (key != keys[j]), DIAGONAL
                if costs[j] + EDIT < best:
                    best, way = costs[j] + EDIT, DELETION
                if costs[j - 1] + EDIT < best:
                    best, way = costs[j - 1] + EDIT, INSERTION
                corner, costs[j], ways[i * width + j] = costs[j], best, way
        i, j = rows, columns
        while i or j:
            way = ways[i * width + j]
            i, j = i - (way != INSERTION), j - (way != DELETION)
            said, heard = None if way == INSERTION else reference[i], None if way == DELETION else answer[j]
            if said != heard:
                found.append((offset + i, said, heard))
    finally:
        free(costs)
    found.reverse()
    return found
