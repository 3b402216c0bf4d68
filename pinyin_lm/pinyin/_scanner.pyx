"""Reading a line as people write it: any case, full-width forms, tone marks, ü in its forms."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport free

from pinyin_lm._memory cimport reserve

import unicodedata

from pinyin_lm.pinyin.syllables import DIAERESIS, TONE_MARKS
from pinyin_lm.text.symbols import HAN_RANGES, TRANSPARENT

cdef enum:
    LATIN_END = 0x262
    FIRST_MARK = 0x300
    MARK_COUNT = 0x70
    NO_LETTER = 255
    U = 20
    V = 21
    MAX_LISTED = 32

cdef Key LATIN[LATIN_END]
cdef uint8_t MARK_TONES[MARK_COUNT]
cdef uint32_t HAN[MAX_LISTED]
cdef uint32_t QUOTES[MAX_LISTED]


cdef int fill_tables() except -1:
    # A breve is often typed for the caron, and textbooks print a and g in their script forms.
    tones = {**TONE_MARKS, "\u0306": 3}
    for mark, tone in tones.items():
        MARK_TONES[ord(mark) - FIRST_MARK] = tone
    for point in range(LATIN_END):
        letter = {"ɑ": "a", "ɡ": "g"}.get(chr(point), chr(point))
        parts = unicodedata.normalize("NFD", letter.lower()).replace("u" + DIAERESIS, "v")
        marks = parts[1:].replace("\u0302", "") if parts[0] == "e" else parts[1:]
        symbol = OTHER_LETTER if letter.isalpha() else NO_LETTER
        if "a" <= parts[0] <= "z" and (not marks or marks in tones):
            symbol = ord(parts[0]) - ord("a")
        LATIN[point] = Key(0, symbol, tones.get(marks, 0), letter.isupper(), False)
    for i, point in enumerate([bound for pair in HAN_RANGES for bound in pair]):
        HAN[i] = point
    for i, point in enumerate(map(ord, TRANSPARENT + "'")):
        QUOTES[i] = point
    return 0


fill_tables()


cdef inline Key as_key(uint32_t point) noexcept nogil:
    if point < LATIN_END:
        return LATIN[point]
    if point == 0x1E3F:  # ḿ
        return Key(0, 12, 2, False, False)
    return Key(0, NO_LETTER, 0, False, False)


cdef inline bint is_letter(uint32_t point) noexcept nogil:
    return as_key(point).symbol != NO_LETTER


cdef inline bint is_digit(uint32_t point) noexcept nogil:
    return c"0" <= point <= c"9"


cdef inline uint8_t zhuyin_tone(uint32_t point) noexcept nogil:
    """The marks ˉ ˊ ˇ ˋ ˙, which stand after their syllable."""
    if point in (0x2C9, 0x2CA):
        return point - 0x2C8
    return 3 if point == 0x2C7 else 4 if point == 0x2CB else 5 if point == 0x2D9 else 0


cdef inline bint is_invisible(uint32_t point) noexcept nogil:
    return 0x200B <= point <= 0x200F or point in (0xAD, 0x2060, 0xFEFF)


cdef bint is_space(uint32_t point) noexcept nogil:
    if point <= 0xA0:
        return point == 32 or 9 <= point <= 13 or point == 0xA0
    return 0x2000 <= point <= 0x200B or point in (0x2D9, 0x202F, 0x3000) or is_invisible(point)


cdef bint is_apostrophe(uint32_t point) noexcept nogil:
    return point in (0x27, 0x2019, 0x2BC, 0xFF07)


cdef inline ItemKind kind_of_other(uint32_t point) noexcept nogil:
    cdef int i = 0
    while HAN[i]:
        if HAN[i] <= point <= HAN[i + 1]:
            return CHINESE
        i += 2
    i = 0
    while QUOTES[i]:
        if QUOTES[i] == point:
            return QUOTE
        i += 1
    return PUNCTUATION


@cython.final
cdef class Scanner:
    """Holds the items and keys of the last line scanned."""

    def __dealloc__(self):
        free(self.items)
        free(self.keys)

    cdef inline uint32_t at(self, uint32_t position) noexcept nogil:
        """A code point with full width undone, or 0 past the end."""
        if position >= self.size:
            return 0
        cdef uint32_t point = self.text[position]
        return point - 0xFEE0 if 0xFF01 <= point <= 0xFF5E else point

    cdef inline Key key_at(self, uint32_t position) noexcept nogil:
        cdef uint32_t point = self.at(position)
        if self.reads_bopomofo and 0x3105 <= point <= 0x3129:
            return Key(0, FIRST_BOPOMOFO + point - 0x3105, 0, False, False)
        if self.reads_semicolon and point == c";" and position and is_letter(self.at(position - 1)):
            return Key(0, SEMICOLON, 0, False, False)
        return as_key(point)

    cdef int scan(self, const uint32_t* text, uint32_t size) except -1 nogil:
        cdef uint32_t position = 0, checked = 0, point
        cdef Item* item
        self.text, self.size, self.in_quotes = text, size, False
        self.item_count = self.key_count = 0
        reserve(&self.keys, &self.key_capacity, size + 1, sizeof(Key))
        while position < size:
            reserve(&self.items, &self.item_capacity, self.item_count + 1, sizeof(Item))
            item = &self.items[self.item_count]
            item[0] = Item(ADDRESS, position, 0, 0, self.key_count, 0, 0)
            point = self.at(position)
            item.end = self.address_end(position, &checked)
            if item.end > position:
                pass
            elif self.key_at(position).symbol != NO_LETTER:
                item.kind, item.end = LETTERS, self.letters_end(position)
                item.key_count = self.key_count - item.first_key
            elif is_digit(point):
                item.kind, item.end = NUMBER, self.number_end(position)
                if item.end == position + 1 and point <= c"5" and self.item_count:
                    if (item - 1).kind == LETTERS and (item - 1).end == position:
                        item.tone = point - c"0" if point > c"0" else 5
            else:
                item.kind, item.end = kind_of_other(point), position + 1
                if is_apostrophe(point) or point == 0x2018:
                    self.in_quotes = not self.in_quotes
            position = item.after = self.separators_end(item)
            self.item_count += 1
        return 0

    cdef inline uint32_t letters_end(self, uint32_t position) noexcept nogil:
        """Adds the keys of a run of letters, which apostrophes may divide."""
        cdef size_t first = self.key_count
        cdef uint32_t point, ahead
        cdef bint after_apostrophe = False
        cdef Key* last = NULL
        cdef Key key
        while True:
            point = self.at(position)
            key = self.key_at(position)
            if key.symbol != NO_LETTER:
                key.position, key.after_apostrophe = position, after_apostrophe
                last = &self.keys[self.key_count]
                last[0] = key
                self.key_count += 1
                after_apostrophe = False
            elif FIRST_MARK <= point < FIRST_MARK + MARK_COUNT:
                if point == 0x308 and last.symbol == U:
                    last.symbol = V
                elif MARK_TONES[point - FIRST_MARK]:
                    last.tone = MARK_TONES[point - FIRST_MARK]
                elif not (point == 0x302 and last.symbol == 4):  # ê
                    last.symbol = OTHER_LETTER
            elif last.symbol >= FIRST_BOPOMOFO and zhuyin_tone(point):
                last.tone, after_apostrophe = zhuyin_tone(point), True
            elif point == c":" and self.key_count > first + 1 and last.symbol == U:
                # Only after l and n is u: needed for ü. Elsewhere the colon is punctuation.
                if (last - 1).symbol not in (11, 13) or self.text[position] != c":":
                    return position
                last.symbol = V
            else:
                ahead = position
                while is_apostrophe(self.at(ahead)) or is_invisible(self.at(ahead)):
                    after_apostrophe |= is_apostrophe(self.at(ahead))
                    ahead += 1
                if ahead == position or self.key_at(ahead).symbol == NO_LETTER:
                    return position
                position = ahead - 1
            position += 1

    cdef inline uint32_t number_end(self, uint32_t position) noexcept nogil:
        while is_digit(self.at(position)) or (
            self.at(position) in (c".", c":") and is_digit(self.at(position + 1))
        ):
            position += 1
        return position + (self.at(position) == c"%")

    cdef inline uint32_t address_end(self, uint32_t position, uint32_t* checked) noexcept nogil:
        """Where a web or mail address that starts here ends; else `position`."""
        cdef uint32_t end = position, point
        cdef bint found = False, after_at = False
        if position < checked[0] or self.text[position] > 127 or not (
            is_letter(self.text[position]) or is_digit(self.text[position])
        ):
            return position
        while end < self.size and 32 < self.text[end] < 127:
            point = self.text[end]
            if point in (c",", c";", c"\"", c"(", c")", c"<", c">", c"!"):
                break
            if point == c"@":
                after_at = True
            elif point == c":":
                found |= self.at(end + 1) == c"/" and self.at(end + 2) == c"/"
            elif point == c"." and is_letter(self.at(end + 1)):
                found |= after_at or (end == position + 3 and (
                    self.at(position) == self.at(position + 1) == self.at(position + 2) == c"w"
                ))
            end += 1
        checked[0] = end
        return end if found else position

    cdef inline uint32_t separators_end(self, const Item* item) noexcept nogil:
        """Spaces separate, and after pinyin so does an apostrophe that is no quotation mark."""
        cdef uint32_t position = item.end
        cdef bint after_pinyin = (item.kind == LETTERS or item.tone) and not self.in_quotes
        if position == self.origin:
            return position
        while is_space(self.at(position)) or (
            after_pinyin
            and is_apostrophe(self.at(position))
            and (position == item.end or is_space(self.at(position + 1)))
        ):
            position += 1
        return position
