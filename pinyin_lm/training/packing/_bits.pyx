"""Packing whole numbers into as few bits as they need."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t


def pack_rows(const uint32_t[:, ::1] columns, const uint8_t[::1] widths):
    """The rows end to end, lowest bit first, filled up to a whole byte."""
    cdef Py_ssize_t count = widths.shape[0], rows = columns.shape[1], row, column, at = 0
    cdef uint64_t waiting = 0, misfits = 0
    cdef int bits = 0
    if columns.shape[0] != count or max(widths) > 32:
        raise ValueError("each column needs a width of at most 32")
    packed = bytearray((rows * sum(widths) + 7) // 8)
    cdef uint8_t[::1] output = packed
    with nogil:
        for row in range(rows):
            for column in range(count):
                misfits |= <uint64_t>columns[column, row] >> widths[column]
                waiting |= <uint64_t>columns[column, row] << bits
                bits += widths[column]
                while bits >= 8:
                    output[at] = waiting & 0xFF
                    at, waiting, bits = at + 1, waiting >> 8, bits - 8
        if bits:
            output[at] = waiting & 0xFF
    if misfits:
        raise ValueError("a number is wider than its column")
    return packed
