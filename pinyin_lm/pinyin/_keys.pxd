# From a line of keys to a lattice, whose columns are the positions in the line.

cimport cython
from libc.stdint cimport uint8_t, uint32_t

from pinyin_lm.decoder._lattice cimport Lattice
from pinyin_lm.decoder._lexicon cimport Lexicon
from pinyin_lm.pinyin._latin cimport LatinWords
from pinyin_lm.pinyin._scanner cimport Item, Scanner
from pinyin_lm.pinyin._spellings cimport SpellingTable
from pinyin_lm.pinyin._splitter cimport Run, Split, Splitter


@cython.final
cdef class KeyReader:
    cdef SpellingTable table
    cdef Lexicon lexicon
    cdef Lattice lattice
    cdef Scanner scanner
    cdef Splitter splitter
    cdef public bint uses_tones
    cdef public bint chinese_punctuation
    cdef public uint32_t open_quotes  # before the line: 1 for a double one, plus 2 for a single one
    # More keys may follow. Nothing is dropped for leading nowhere, so that they only add arcs.
    cdef public bint open_ended
    cdef public LatinWords latin_words  # used only then

    cdef int read(self, const uint32_t* text, uint32_t size) except -1 nogil
    cdef void punctuate(self, Item* item, uint32_t* quotes) noexcept nogil
    cdef int add_fallbacks(self, const Item* item, const Run* run, uint32_t text_end) except -1 nogil
    cdef int add_known_words(self, const Item* item) except -1 nogil
    cdef int add_letter_names(self, const Item* item) except -1 nogil
    cdef bint divides_thousands(self, uint32_t position) noexcept nogil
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
    cdef int add_latin_parts(self, const Item* item, const Run* run) except -1 nogil
    cdef float cut_cost(self, const Item* item, uint32_t key) noexcept nogil
    cdef int add_character(self, size_t number) except -1 nogil
    cdef int add_text(
        self, uint32_t start, uint32_t end, uint8_t kind, uint32_t unit, float cost
    ) except -1 nogil
