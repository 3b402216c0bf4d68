from pinyin_lm.decoder._trellis cimport Trellis


# Turn the column's candidates into hypotheses, best first, merging those with the same state.
cdef int keep_best(Trellis trellis) except -1 nogil
