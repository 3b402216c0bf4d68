cimport cython
from libc.stdint cimport uint32_t


# A `spellings.Spelling`, without its keys.
cdef struct Meaning:
    uint32_t first
    uint32_t last
    float cost
    bint alone
    bint suffix
    bint guessed
    bint slip


@cython.final
cdef class SpellingTable:
    cdef uint32_t* children  # node * SYMBOL_COUNT + symbol; 0 where there is none
    cdef uint32_t* starts  # of each node's meanings
    cdef Meaning* meanings
    cdef bint has_semicolon, has_bopomofo
    cdef float literal_cost  # of a lower-case letter left as it is, where a guess could explain it
