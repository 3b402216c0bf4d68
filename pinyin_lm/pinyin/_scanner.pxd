# A line of input cut into runs of letters, numbers, characters and other text.

cimport cython
from libc.stdint cimport uint8_t, uint32_t

cdef enum ItemKind:
    LETTERS
    NUMBER
    ADDRESS  # of a web page or a mailbox
    CHINESE
    QUOTE
    PUNCTUATION

cdef enum:
    OTHER_LETTER = 26  # the symbols before it are a to z, with v for ü
    SEMICOLON = 27
    FIRST_BOPOMOFO = 28
    SYMBOL_COUNT = 65


cdef struct Key:
    uint32_t position
    uint8_t symbol
    uint8_t tone  # from a mark; 0 if it has none
    uint8_t upper
    uint8_t after_apostrophe


cdef struct Item:
    ItemKind kind
    uint32_t begin
    uint32_t end
    uint32_t after  # past the separators that follow it: where the next item begins
    uint32_t first_key
    uint32_t key_count
    uint8_t tone  # of a lone digit, right after letters, that may be a tone; else 0


cdef bint is_space(uint32_t point) noexcept nogil
cdef bint is_apostrophe(uint32_t point) noexcept nogil


@cython.final
cdef class Scanner:
    cdef const uint32_t* text
    cdef uint32_t size
    cdef Item* items
    cdef size_t item_count, item_capacity
    cdef Key* keys
    cdef size_t key_count, key_capacity
    cdef bint in_quotes
    cdef bint reads_semicolon  # as a key, as some double pinyin schemes do
    cdef bint reads_bopomofo
    cdef uint32_t origin  # where keys begin after written text, which takes no separator from them

    cdef int scan(self, const uint32_t* text, uint32_t size) except -1 nogil
    cdef uint32_t at(self, uint32_t position) noexcept nogil
    cdef Key key_at(self, uint32_t position) noexcept nogil
    cdef uint32_t letters_end(self, uint32_t position) noexcept nogil
    cdef uint32_t number_end(self, uint32_t position) noexcept nogil
    cdef uint32_t address_end(self, uint32_t position, uint32_t* checked) noexcept nogil
    cdef uint32_t separators_end(self, const Item* item) noexcept nogil
