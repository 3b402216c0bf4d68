"""A file's sections as C arrays, and as columns of packed whole numbers."""

from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t, uint64_t

from pinyin_lm.model.fields import READ_BYTES, place_of


cdef class Arrays:
    """Sections of a file as C arrays, which stay valid while this object lives."""

    def __cinit__(self, sections, str prefix):
        self.sections, self.prefix, self.views = sections, prefix, []

    cdef bint has(self, str name):
        return self.prefix + name in self.sections

    cdef const void* get(self, str name, size_t item, uint32_t* count) except? NULL:
        if not self.has(name):
            raise ValueError(f"it lacks the section {self.prefix}{name}")
        cdef const uint8_t[::1] data = self.sections[self.prefix + name]
        cdef size_t size = data.shape[0]
        if size % item or size // item >= UINT32_MAX or (size and <size_t>&data[0] % 4):
            raise ValueError(f"the section {self.prefix}{name} has a wrong size")
        self.views.append(data)
        count[0] = size // item
        return &data[0] if size else NULL

    cdef const void* get_exactly(self, str name, size_t item, size_t count) except? NULL:
        cdef uint32_t actual = 0
        cdef const void* array = self.get(name, item, &actual)
        if actual != count:
            raise ValueError(f"the section {self.prefix}{name} has a wrong size")
        return array

    cdef Field field(self, str table, str column, uint64_t rows) except *:
        place = place_of(self.sections, self.prefix + table, column)
        cdef const uint8_t[::1] data = place.data
        last = place.offset + (place.rows - 1) * place.stride
        if (
            not rows <= place.rows < UINT32_MAX
            or (place.rows and last // 8 + READ_BYTES > len(data))
            or place.shift + place.bits > 32
        ):
            raise ValueError(f"the section {self.prefix}{table} has a wrong size")
        self.views.append(data)
        cdef Field field = Field(
            NULL, place.stride, place.offset, place.shift, (1 << place.bits) - 1, place.rows
        )
        if field.size:
            field.data = &data[0]
        return field


def read_column(sections, str table, str column):
    """A whole column, as a memoryview of native uint32."""
    cdef Arrays arrays = Arrays(sections, "")
    cdef Field field = arrays.field(table, column, 0)
    cdef uint32_t row
    result = memoryview(bytearray(4 * <size_t>field.size)).cast("I")
    cdef uint32_t[::1] values = result
    for row in range(field.size):
        values[row] = get(&field, row)
    return result
