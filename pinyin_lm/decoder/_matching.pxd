from libc.stdint cimport uint32_t

from pinyin_lm.decoder._trellis cimport Match, Trellis


# Add the matches that end with these arcs, which all end in one column.
cdef int follow(Trellis trellis, size_t first_arc, size_t end_arc) except -1 nogil

# Whether one of these arcs is a syllable that is not guessed.
cdef bint is_sure(Trellis trellis, size_t first_arc, size_t end_arc) noexcept nogil

# The cost of a word's tones against those that the arcs ask for; infinite if a character differs.
cdef double misfit(Trellis trellis, const Match* match, uint32_t word, uint32_t tones) noexcept nogil
