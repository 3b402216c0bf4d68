# For each character as written, those that may have been meant. docs/formats.md has the layout.

cimport cython
from libc.stdint cimport uint32_t

cpdef enum:
    FIRST_POINT = 0x4E00
    POINTS = 0x5200
    STEPS = 24  # in one base-10 unit of cost
    NEVER = 255


@cython.final
cdef class Confusions:
    cdef const uint32_t[::1] starts
    cdef const uint32_t[::1] entries  # code point << 16 | cost by sound << 8 | cost by shape; sorted
    cdef float totals[1 << 16]  # by the low half of an entry


cdef inline uint32_t entries_of(Confusions table, uint32_t point, const uint32_t** first) noexcept nogil:
    cdef uint32_t row = point - <uint32_t>FIRST_POINT
    if row >= POINTS or table.starts[row] == table.starts[row + 1]:
        return 0
    first[0] = &table.entries[table.starts[row]]
    return table.starts[row + 1] - table.starts[row]
