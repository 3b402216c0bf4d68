from libc.stdint cimport uint32_t

from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport Step


# Code points as a str. Any that a damaged model makes invalid become U+FFFD.
cdef str to_str(const uint32_t* text, size_t size)

cdef list arcs_of(Search search, const Step* step)
