# A file's sections as C arrays, and as columns of packed whole numbers.

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from pinyin_lm._memory cimport check_index, prefetch


# A column, as `fields.Place` describes it. Every row below `size` lies within its section.
cdef struct Field:
    const uint8_t* data
    uint32_t stride
    uint32_t offset
    uint32_t shift
    uint32_t mask
    uint32_t size


cdef inline uint32_t get(const Field* field, uint32_t row) noexcept nogil:
    cdef uint64_t bit = <uint64_t>row * field.stride + field.offset
    cdef uint32_t loaded = 0
    check_index(row, field.size)
    memcpy(&loaded, field.data + (bit >> 3), 4)
    return loaded >> (bit & 7) + field.shift & field.mask


cdef inline void prefetch_row(const Field* field, uint32_t row) noexcept nogil:
    prefetch(field.data + (<uint64_t>row * field.stride + field.offset >> 3))


# Whichever way a binary search of 2 * half rows goes, the step after next is then on its way.
cdef inline void prefetch_eighths(const Field* field, uint32_t begin, uint32_t half) noexcept nogil:
    cdef const uint8_t* first = field.data + (<uint64_t>begin * field.stride >> 3)
    cdef uint64_t eighth = <uint64_t>half * field.stride >> 5
    prefetch(first + eighth)
    prefetch(first + 3 * eighth)
    prefetch(first + 5 * eighth)
    prefetch(first + 7 * eighth)


# For a binary search that is soon to come: all of a short range, or the first steps in a long one.
cdef inline void prefetch_range(const Field* field, uint32_t begin, uint32_t end) noexcept nogil:
    cdef const uint8_t* first = field.data + (<uint64_t>begin * field.stride >> 3)
    cdef uint64_t quarter = <uint64_t>(end - begin) * field.stride >> 5
    prefetch(first + quarter)
    prefetch(first + 2 * quarter)
    prefetch(first + 3 * quarter)


# The first row in [begin, end) that holds at least `wanted`, or `end`.
cdef inline uint32_t seek(const Field* field, uint32_t begin, uint32_t end, uint32_t wanted) noexcept nogil:
    cdef uint32_t size = end - begin, half
    if size == 0:
        return begin
    while size > 1:
        half = size >> 1
        if half > 8:
            prefetch_eighths(field, begin, half)
        begin += half if get(field, begin + half - 1) < wanted else 0
        size -= half
    return begin + (get(field, begin) < wanted)


# The range of one group, kept within `size` whatever the offsets hold.
cdef inline void group_range(
    const Field* starts, uint32_t group, uint32_t size, uint32_t* begin, uint32_t* end
) noexcept nogil:
    end[0] = min(get(starts, group + 1), size)
    begin[0] = min(get(starts, group), end[0])


cdef class Arrays:
    cdef object sections
    cdef str prefix
    cdef list views
    cdef bint has(self, str name)
    cdef const void* get(self, str name, size_t item, uint32_t* count) except? NULL
    cdef const void* get_exactly(self, str name, size_t item, size_t count) except? NULL
    # The column has at least `rows` rows.
    cdef Field field(self, str table, str column, uint64_t rows) except *
