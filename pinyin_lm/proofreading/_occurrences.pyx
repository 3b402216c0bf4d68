"""`str.count` for a short piece of Chinese in a long text, several times as fast."""

from cpython.unicode cimport PyUnicode_2BYTE_KIND, PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport uint16_t

cdef enum:
    STRIDE = 64  # places that are ruled out together, by a loop that the compiler vectorises


def count_between(str text not None, str piece not None, Py_ssize_t start, Py_ssize_t end):
    """The same as `text.count(piece, start, end)`, for bounds that are not negative."""
    cdef Py_ssize_t size = len(piece), count = 0, place
    if size < 2 or start < 0 or not PyUnicode_KIND(text) == PyUnicode_KIND(piece) == PyUnicode_2BYTE_KIND:
        return text.count(piece, start, end)
    cdef const uint16_t* points = <const uint16_t*>PyUnicode_DATA(text)
    cdef const uint16_t* wanted = <const uint16_t*>PyUnicode_DATA(piece)
    cdef Py_ssize_t last = min(end, len(text)) - size
    while start <= last:
        if start + STRIDE <= last and not has_pair(points + start, wanted[0], wanted[1]):
            start += STRIDE
            continue
        place = min(start + STRIDE, last + 1)
        while start < place:
            if starts_with(points + start, wanted, size):
                count += 1
                start += size
            else:
                start += 1
    return count


cdef inline bint has_pair(const uint16_t* points, uint16_t first, uint16_t second) noexcept nogil:
    cdef uint16_t found = 0
    cdef Py_ssize_t i
    for i in range(STRIDE):
        found |= <uint16_t>(points[i] == first) & <uint16_t>(points[i + 1] == second)
    return found != 0


cdef inline bint starts_with(const uint16_t* points, const uint16_t* wanted, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        if points[i] != wanted[i]:
            return False
    return True
