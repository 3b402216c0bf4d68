# Which of 他, 她 and 它 the clauses before speak of: a linear model over their fading symbols.
#
# The network learns little of this, since in its training text an earlier pronoun gives the answer
# away. In converted text that pronoun is itself a guess.

from libc.math cimport log10, pow
from libc.stdint cimport int8_t, uint16_t, uint32_t

cdef enum:
    PRONOUNS = 3
    CUE_BITS = 17


cdef struct PronounFigures:
    uint32_t symbols[PRONOUNS]
    float shares[PRONOUNS]  # with no context
    float step  # of a cue, in base 10
    float decay  # for each symbol further back


cdef struct Pronouns:
    const int8_t* cues  # PRONOUNS for each slot; NULL in a model without them
    PronounFigures figures


# The slot of a symbol after another, or with `before` 0xFFFF by itself. Slots may be shared.
cdef inline uint32_t cue_slot(uint16_t symbol, uint16_t before) noexcept nogil:
    cdef uint32_t mixed = (<uint32_t>before << 16 | symbol) * 0x9E3779B1u
    if before == 0xFFFF:
        return symbol
    mixed = (mixed ^ mixed >> 15) * 0x85EBCA6Bu >> 32 - CUE_BITS
    return mixed if mixed >> 13 else mixed | 1 << 13  # the lowest slots are the single symbols'


# What symbols, newest first, add to each pronoun's score. The three keep their total.
cdef inline void fill_leanings(
    const Pronouns* pronouns, const uint16_t* symbols, int count, float* leanings
) noexcept nogil:
    cdef double weight = pronouns.figures.step, total = 0
    cdef double sums[PRONOUNS]
    cdef uint32_t single, pair
    cdef int i, which
    sums[0] = sums[1] = sums[2] = 0
    for i in range(count):
        single = cue_slot(symbols[i], 0xFFFF)
        pair = cue_slot(symbols[i], symbols[i + 1] if i + 1 < count else 1)
        for which in range(PRONOUNS):
            sums[which] += weight * (
                pronouns.cues[PRONOUNS * single + which] + pronouns.cues[PRONOUNS * pair + which]
            )
        weight *= pronouns.figures.decay
    for which in range(PRONOUNS):
        sums[which] = max(min(sums[which], 3.0), -3.0)
        total += pronouns.figures.shares[which] * pow(10, sums[which])
    for which in range(PRONOUNS):
        leanings[which] = sums[which] - log10(total)
