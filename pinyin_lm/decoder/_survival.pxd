from libc.stdint cimport uint32_t

from pinyin_lm.decoder._trellis cimport Trellis


# Turn the column's candidates into hypotheses, best first, merging those with the same state.
cdef int keep_best(Trellis trellis) except -1 nogil

# What it adds to end the clause after a hypothesis. An empty clause adds nothing.
cdef double ending(Trellis trellis, uint32_t hypothesis) noexcept nogil
