cimport cython
from libc.stdint cimport uint8_t, uint32_t

from pinyin_lm.pinyin._scanner cimport Item, Key, Scanner
from pinyin_lm.pinyin._spellings cimport Meaning, SpellingTable

# Marks on the gaps between keys.
cdef enum:
    REACHED = 1
    REACHED_PLAINLY = 2
    LEADS_ON = 4
    LENT_A_LETTER = 8  # the last key but one may be the first of the syllable that follows


# Keys from `begin` to `end` of one run, spelling a syllable.
cdef struct Split:
    uint32_t begin
    uint32_t end
    const Meaning* meaning
    bint sure  # it and some way to reach it are spelt out
    bint slip  # the keys are not quite its spelling
    float cost  # beyond the meaning's


# A syllable that starts at the key `begin`, and whose keys have one slip.
cdef struct Slip:
    uint32_t begin
    size_t first_split  # of all that start there
    float cost


cdef enum Language:
    FOREIGN  # no split into syllables covers the run
    DOUBTFUL  # only one with an interjection or a suffix does
    PINYIN


cdef struct Run:
    Language language
    bint one_syllable
    size_t first_split
    size_t end_split


cdef inline bint has_capital(const Key* keys, uint32_t size) noexcept nogil:
    cdef uint32_t i
    for i in range(size):
        if keys[i].upper:
            return True
    return False


@cython.final
cdef class Splitter:
    cdef SpellingTable table
    cdef Scanner scanner
    cdef Run* runs  # beside the scanner's items
    cdef size_t run_capacity
    cdef Split* splits
    cdef size_t split_count, split_capacity
    cdef uint8_t* marks  # by key of one run
    cdef size_t mark_capacity

    # Split what the scanner holds. If `open_ended`, nothing is dropped for leading nowhere.
    cdef int split_line(self, bint open_ended) except -1 nogil
    # Mark where a syllable of the run ends (REACHED), and where one begins (LEADS_ON).
    cdef const uint8_t* edges(self, const Item* item, const Run* run) noexcept nogil
    cdef int split(self, const Item* item, Run* run) except -1 nogil
    cdef int split_open_ended(self, const Item* item, Run* run, bint* sure_so_far) except -1 nogil
    cdef int split_from(self, const Item* item, uint32_t begin) except -1 nogil
    cdef void charge_lone_guesses(self, const Run* run, uint32_t size) noexcept nogil
    cdef int slips_from(self, const Item* item, uint32_t begin) except -1 nogil
    cdef float reach_cost(self, uint32_t struck, uint32_t meant) noexcept nogil
    cdef int finish_slip(self, const Item* item, Slip slip, uint32_t node, uint32_t end) except -1 nogil
    cdef int add_slip(self, Slip slip, uint32_t node, uint32_t end) except -1 nogil
