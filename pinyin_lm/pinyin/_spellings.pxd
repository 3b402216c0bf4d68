cimport cython
from libc.stdint cimport uint32_t

from pinyin_lm.pinyin._scanner cimport SYMBOL_COUNT


# A `spellings.Spelling`, without its keys.
cdef struct Meaning:
    uint32_t first
    uint32_t last
    float cost
    bint alone
    bint suffix
    bint guessed
    bint initial


# The fields of `settings.SlipCosts`. A kind that is not allowed for costs infinity.
cdef struct SlipCosts:
    float neighbouring_key
    float swapped_letters
    float swapped_across
    float extra_letter
    float dropped_letter
    float other_row
    float short_run
    float lone_guess


@cython.final
cdef class SpellingTable:
    cdef uint32_t* children  # node * SYMBOL_COUNT + symbol; 0 where there is none
    cdef uint32_t* starts  # of each node's meanings
    cdef Meaning* meanings
    cdef bint has_semicolon, has_bopomofo
    cdef float literal_cost  # of a lower-case letter left as it is, where a guess could explain it
    cdef bint has_slips
    cdef SlipCosts slips
    cdef uint32_t neighbours[SYMBOL_COUNT]  # of each symbol's key, as bits for the letters a to z
    cdef uint32_t row_mates[SYMBOL_COUNT]  # the keys of its row, in the same way
    cdef float initial_discount
