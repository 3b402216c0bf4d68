from libc.stdint cimport uint32_t

from pinyin_lm.decoder._trellis cimport Candidate, Hypothesis, Symbols, Trellis


# Give the character model its share of the first candidates' scores. Returns how many remain.
cdef size_t rescore(Trellis trellis, size_t size) noexcept nogil

# What the two models together say of a candidate's word, before scaling.
cdef double mixed_score(Trellis trellis, const Candidate* candidate) noexcept nogil

# Fill in the context of the hypothesis that a candidate has become.
cdef int carry_context(Trellis trellis, const Candidate* candidate, Hypothesis* new) except -1 nogil

# The symbols that lead up to a hypothesis, as far as the character model remembers.
cdef void recall(Trellis trellis, const Hypothesis* hypothesis, Symbols* symbols) noexcept nogil

# What it adds to end the clause after a hypothesis with this code point. An empty clause adds nothing.
cdef double clause_end(Trellis trellis, uint32_t hypothesis, uint32_t mark) noexcept nogil

# What it adds that the input stops there.
cdef double ending(Trellis trellis, uint32_t hypothesis) noexcept nogil
