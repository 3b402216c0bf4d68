# From a line of keys to a lattice, whose columns are the positions in the line.

cimport cython
from libc.stdint cimport uint8_t, uint32_t

from pinyin_lm.decoder._lattice cimport Lattice
from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.pinyin._scanner cimport Item, Key, Scanner


cdef struct Meaning:
    uint32_t first
    uint32_t last
    float cost
    bint alone
    bint suffix
    bint guessed


@cython.final
cdef class SpellingTable:
    cdef uint32_t* children  # node * SYMBOL_COUNT + symbol; 0 where there is none
    cdef uint32_t* starts  # of each node's meanings
    cdef Meaning* meanings
    cdef bint has_semicolon, has_bopomofo
    cdef float literal_cost  # of a lower-case letter left as it is, where a guess could explain it


# Keys from `begin` to `end` of one run, spelling a syllable.
cdef struct Split:
    uint32_t begin
    uint32_t end
    const Meaning* meaning
    bint sure  # it and some way to reach it are spelt out


cdef enum Verdict:
    FOREIGN  # no split into syllables covers the run
    DOUBTFUL  # only one with an interjection or a suffix does
    PINYIN


cdef struct Run:
    Verdict verdict
    bint one_syllable
    size_t first_split
    size_t end_split


@cython.final
cdef class KeyReader:
    cdef SpellingTable table
    cdef Lexicon lexicon
    cdef Lattice lattice
    cdef Scanner scanner
    cdef public bint uses_tones
    cdef public bint chinese_punctuation
    cdef public uint32_t open_quotes  # before the line: 1 for a double one, plus 2 for a single one
    # More keys may follow. Nothing is dropped for leading nowhere, so that they only add arcs.
    cdef public bint open_ended
    cdef bint sure_so_far
    cdef Run* runs  # beside the scanner's items
    cdef size_t run_capacity
    cdef Split* splits
    cdef size_t split_count, split_capacity
    cdef uint8_t* marks  # by key of one run
    cdef size_t mark_capacity

    cdef int read(self, const uint32_t* text, uint32_t size) except -1 nogil
    cdef int split(self, const Item* item, Run* run) except -1 nogil
    cdef int split_open_ended(self, const Item* item, Run* run) except -1 nogil
    cdef void punctuate(self, Item* item, uint32_t* quotes) noexcept nogil
    cdef int add_fallbacks(self, const Item* item, const Run* run) except -1 nogil
    cdef int split_from(self, const Item* item, uint32_t begin) except -1 nogil
    cdef bint is_toned(self) noexcept nogil
    cdef bint capitals_stand_out(self) noexcept nogil
    cdef bint is_foreign(self, Py_ssize_t number) noexcept nogil
    cdef bint touches_pinyin(self, Py_ssize_t number, int direction) noexcept nogil
    cdef uint32_t column(self, const Item* item, uint32_t key) noexcept nogil
    cdef int add_letters(self, size_t number, bint toned) except -1 nogil
    cdef int add_syllable(
        self, const Item* item, const Split* split, uint32_t end, float cost, uint8_t tone
    ) except -1 nogil
    cdef int add_acronyms(self, const Item* item) except -1 nogil
    cdef void mark_syllable_edges(self, const Item* item, const Run* run) noexcept nogil
    cdef int add_latin_parts(self, const Item* item, uint32_t after, uint32_t last) except -1 nogil
    cdef float cut_cost(self, const Item* item, uint32_t key) noexcept nogil
    cdef int add_character(self, size_t number) except -1 nogil
    cdef int add_text(
        self, uint32_t start, uint32_t end, uint8_t kind, uint32_t unit, float cost
    ) except -1 nogil
