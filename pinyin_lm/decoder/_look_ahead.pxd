from pinyin_lm.decoder._trellis cimport Trellis


# Given the matches of all columns: drop the hopeless ones, and fill in each column's `loss`.
cdef int score_ahead(Trellis trellis) except -1 nogil

# Start to fetch what the words of these matches will need. The model must have bigrams.
cdef void prefetch_words(Trellis trellis, size_t first_match, size_t end_match) noexcept nogil
