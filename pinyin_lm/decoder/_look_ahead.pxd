from pinyin_lm.decoder._trellis cimport Trellis


# Given the matches of all columns: drop the hopeless ones, and fill in each column's `loss`.
cdef int score_ahead(Trellis trellis) except -1 nogil
