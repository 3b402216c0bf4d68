from pinyin_lm.decoder._trellis cimport Trellis


# Make the column's candidates: the words of the matches from `first_match` on, and the arcs that
# write their own text, after every hypothesis that leaves them within the beam.
cdef int offer_column(Trellis trellis, size_t first_match, size_t first_arc, size_t end_arc) except -1 nogil
