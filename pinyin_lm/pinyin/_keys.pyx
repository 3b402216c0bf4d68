"""Every way to read a line of keys, as arcs with costs. The model chooses among them."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from pinyin_lm.decoder._lattice cimport (
    BREAK, CHARACTER, GUESSED, INITIAL, PLACEHOLDER, SKIP, SLIP, SUFFIX, SYLLABLE, TONE_SHIFT, Arc, Lattice,
)
from pinyin_lm.decoder._lexicon cimport FIRST_LETTER, SYLLABLE_BITS, Lexicon
from pinyin_lm.model._arrays cimport Field, get, seek
from pinyin_lm.pinyin._latin cimport LatinSlot, with_letter
from pinyin_lm.pinyin._scanner cimport (
    ADDRESS, CHINESE, LETTERS, NUMBER, OTHER_LETTER, PUNCTUATION, QUOTE, Item, Key, Scanner,
)
from pinyin_lm.pinyin._spellings cimport Meaning, SpellingTable
from pinyin_lm.pinyin._splitter cimport (
    DOUBTFUL, FOREIGN, LEADS_ON, PINYIN, REACHED, Run, Split, Splitter, has_capital,
)

cdef enum:
    NUMBER_PLACEHOLDER = 0
    LATIN_PLACEHOLDER = 1
    LONGEST_INNER_WORD = 20
    LONGEST_ACRONYM = 5
    MIXED_WORD_REACH = 3  # characters this near to pinyin may share a word with it

# Base-10 costs. Real pinyin costs the model about 0.8 a letter, and nonsense about twice that.
cdef float LATIN_LETTER_COST = 1.4
cdef float STRAY_KEY_COST = 6
cdef float ACRONYM_LETTER_COST = 0.8
cdef float CAPITAL_GUESS_COST = 3  # nobody holds Shift for an initial
cdef float CUT_COST = 3.5  # between pinyin and a Latin word, with nothing to mark the place
cdef float MARKED_CUT_COST = 0.5
cdef float DIGIT_AFTER_SYLLABLE_COST = 0.5  # di3ge: as a number
cdef float TONE_INSIDE_PHRASE_COST = 2.5  # woyou3ge: as a tone

cdef uint32_t CHINESE_MARKS[128]
for narrow, wide in zip(",.?!:;()[]<>\\$~", "，。？！：；（）【】《》、￥～"):
    CHINESE_MARKS[ord(narrow)] = ord(wide)


@cython.final
cdef class KeyReader:
    """Fills one lattice, a line at a time."""

    def __cinit__(
        self, SpellingTable table not None, Lexicon lexicon not None, Lattice lattice not None
    ):
        self.table, self.lexicon, self.lattice, self.scanner = table, lexicon, lattice, Scanner()
        self.scanner.reads_semicolon = table.has_semicolon
        self.scanner.reads_bopomofo = table.has_bopomofo
        self.splitter = Splitter(table, self.scanner)

    cdef int read(self, const uint32_t* text, uint32_t size) except -1 nogil:
        cdef Item* item
        cdef size_t number
        cdef uint32_t quotes = self.open_quotes
        self.lattice.empty()
        self.lattice.put_text(text, size)
        self.scanner.scan(text, size)
        self.splitter.split_line(self.open_ended)
        cdef bint toned = self.is_toned(), marks_acronyms = self.capitals_stand_out()
        for number in range(self.scanner.item_count):
            item = &self.scanner.items[number]
            if self.chinese_punctuation and item.kind in (QUOTE, PUNCTUATION):
                self.punctuate(item, &quotes)
            if item.kind == LETTERS:
                self.add_letters(number, toned)
                if marks_acronyms:
                    self.add_acronyms(item)
            elif item.kind == CHINESE:
                self.add_character(number)
            elif item.kind == ADDRESS:
                self.add_text(item.begin, item.after, PLACEHOLDER, LATIN_PLACEHOLDER, 0)
            elif item.kind != NUMBER:
                self.add_text(
                    item.begin, item.after, SKIP if item.kind == QUOTE else BREAK,
                    self.lattice.text[item.begin], 0,
                )
            elif not item.tone:
                self.add_text(item.begin, item.after, PLACEHOLDER, NUMBER_PLACEHOLDER, 0)
        return self.lattice.sort()

    cdef void punctuate(self, Item* item, uint32_t* quotes) noexcept nogil:
        cdef uint32_t* point = &self.lattice.text[item.begin]
        cdef uint32_t which = 1 if point[0] == c"\"" else 2
        if point[0] in (c"\"", c"'"):
            point[0] = (0x201C if which == 1 else 0x2018) + (quotes[0] & which != 0)
            quotes[0] ^= which
        elif point[0] < 128 and CHINESE_MARKS[point[0]] and not self.divides_thousands(item.begin):
            item.kind = QUOTE if point[0] in (c"<", c">") else PUNCTUATION
            point[0] = CHINESE_MARKS[point[0]]

    cdef bint divides_thousands(self, uint32_t position) noexcept nogil:
        cdef uint32_t digits = 0
        if self.scanner.at(position) != c"," or not c"0" <= self.scanner.at(position - 1) <= c"9":
            return False
        while digits < 4 and c"0" <= self.scanner.at(position + 1 + digits) <= c"9":
            digits += 1
        return digits == 3

    # What the line as a whole is like.

    cdef bint is_toned(self) noexcept nogil:
        """Whether the line is plainly written with tone digits, unlike 2008nian5yue1ri."""
        cdef const Item* items = self.scanner.items
        cdef size_t runs = 0, with_digit = 0, sure = 0, i
        cdef bint after_number = False
        for i in range(self.scanner.item_count):
            if i and items[i - 1].end != items[i].begin:
                after_number = False
            if items[i].kind == NUMBER and not items[i].tone:
                after_number = True
            if items[i].kind == LETTERS and self.splitter.runs[i].language != FOREIGN:
                runs += 1
                if i + 1 < self.scanner.item_count and items[i + 1].tone:
                    with_digit += 1
                    sure += self.splitter.runs[i].one_syllable and not after_number
        return (with_digit == runs and sure) or (sure >= 2 and 2 * sure >= runs)

    cdef bint capitals_stand_out(self) noexcept nogil:
        """Whether the line is in lower case but for a stretch or two, as in wo shi CEO."""
        cdef const Key* keys = self.scanner.keys
        cdef size_t capitals = 0, stretches = 0, i
        for i in range(self.scanner.key_count):
            capitals += keys[i].upper
            stretches += keys[i].upper != 0 and (i == 0 or not keys[i - 1].upper)
        return 0 < 2 * capitals < self.scanner.key_count and (
            stretches <= 2 + self.scanner.key_count // 32
        )

    # Adding arcs.

    cdef inline bint is_foreign(self, Py_ssize_t number) noexcept nogil:
        return (
            0 <= number < <Py_ssize_t>self.scanner.item_count
            and self.scanner.items[number].kind == LETTERS
            and self.splitter.runs[number].language == FOREIGN
        )

    cdef inline uint32_t column(self, const Item* item, uint32_t key) noexcept nogil:
        if key == item.key_count:
            return item.after
        return self.scanner.keys[item.first_key + key].position

    cdef int add_letters(self, size_t number, bint toned) except -1 nogil:
        cdef const Item* item = &self.scanner.items[number]
        cdef const Item* digit = item + 1
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef const Run* run = &self.splitter.runs[number]
        cdef const Split* split
        cdef bint has_digit = number + 1 < self.scanner.item_count and digit.tone
        cdef bint may_be_tone = has_digit and run.language != FOREIGN
        cdef bint may_be_number = not (may_be_tone and toned)
        cdef bint ends_phrase = has_digit and (
            number + 2 == self.scanner.item_count or digit[1].kind not in (LETTERS, CHINESE)
        )
        cdef bint likely_tone = may_be_tone and (toned or run.one_syllable or ends_phrase)
        cdef uint32_t text_end = item.after if may_be_number else digit.after
        cdef float cost
        cdef size_t i
        cdef bint has_tone = not may_be_number
        for i in range(item.key_count):
            has_tone |= keys[i].tone != 0
        has_tone &= not self.open_ended
        for i in range(run.first_split, run.end_split):
            split = &self.splitter.splits[i]
            if has_tone and run.one_syllable and split.end - split.begin < item.key_count:
                continue  # mian2 is never mi an2
            if split.end < item.key_count or may_be_number:
                self.add_syllable(item, split, self.column(item, split.end), 0, 0)
            if split.end == item.key_count and may_be_tone:
                cost = 0 if likely_tone else TONE_INSIDE_PHRASE_COST
                self.add_syllable(item, split, digit.after, cost, digit.tone)
        if self.open_ended:
            self.add_fallbacks(item, run, text_end)
            if self.latin_words is not None:
                self.add_known_words(item)
                self.add_letter_names(item)
        # Between two foreign words, "a" or "he" may well be one too.
        elif run.language != PINYIN or (self.is_foreign(number - 1) and self.is_foreign(number + 1)):
            cost = LATIN_LETTER_COST
            if run.language == DOUBTFUL and not has_capital(keys, item.key_count):
                cost = self.table.literal_cost
            cost *= item.key_count + (not may_be_number)
            self.add_text(item.begin, text_end, PLACEHOLDER, LATIN_PLACEHOLDER, cost)
            if run.language == FOREIGN and run.end_split > run.first_split:
                self.add_latin_parts(item, run)
        if has_digit and may_be_number:
            self.add_text(
                digit.begin, digit.after, PLACEHOLDER, NUMBER_PLACEHOLDER,
                DIGIT_AFTER_SYLLABLE_COST if likely_tone else 0,
            )
        return 0

    cdef inline int add_syllable(
        self, const Item* item, const Split* split, uint32_t end, float cost, uint8_t tone
    ) except -1 nogil:
        cdef const Meaning* meaning = split.meaning
        cdef uint32_t flags = SUFFIX * meaning.suffix | INITIAL * meaning.initial, key
        if self.open_ended and not split.sure:
            flags |= GUESSED | SLIP * split.slip
            for key in range(split.begin, split.end):
                if (meaning.guessed or split.slip) and self.scanner.keys[item.first_key + key].upper:
                    cost += CAPITAL_GUESS_COST
        if self.uses_tones:
            for key in range(split.begin, split.end):
                tone = tone or self.scanner.keys[item.first_key + key].tone
            flags |= tone << TONE_SHIFT
        cdef Arc arc = Arc(
            self.column(item, split.begin), end, meaning.first, meaning.last, 0, 0, 0,
            cost + meaning.cost + split.cost, SYLLABLE, flags,
        )
        return self.lattice.put(&arc)

    cdef int add_fallbacks(self, const Item* item, const Run* run, uint32_t text_end) except -1 nogil:
        """While typing, a key that spells nothing stays, and a capital may start a Latin word.

        A last key that stays reaches to `text_end`, since no other arc may lead past its tone.
        """
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef uint32_t capital = item.key_count, key, begin, end
        cdef const uint8_t* edges = self.splitter.edges(item, run)
        cdef Arc arc
        for key in range(item.key_count):
            begin, end = self.column(item, key), self.column(item, key + 1)
            if not edges[key + 1] & REACHED:
                self.add_text(
                    begin, text_end if end == item.after else end, PLACEHOLDER, LATIN_PLACEHOLDER,
                    STRAY_KEY_COST,
                )
            if keys[key].upper and not 0 <= <Py_ssize_t>key - <Py_ssize_t>capital < LONGEST_ACRONYM:
                capital = key
            if capital <= key < capital + LONGEST_INNER_WORD:
                begin = self.column(item, capital)
                arc = Arc(
                    begin, end, LATIN_PLACEHOLDER, LATIN_PLACEHOLDER, 0, begin, end,
                    LATIN_LETTER_COST * (key + 1 - capital), PLACEHOLDER, GUESSED,
                )
                self.lattice.put(&arc)
        return 0

    cdef int add_known_words(self, const Item* item) except -1 nogil:
        """The github of woyonggithub. Like any guess, it gives way to keys that are spelt out."""
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef const LatinSlot* slot
        cdef uint32_t first, key, begin, end
        cdef uint64_t hash
        cdef Arc arc
        for first in range(item.key_count):
            hash, begin = 0, self.column(item, first)
            for key in range(first, min(item.key_count, first + LONGEST_INNER_WORD)):
                if keys[key].tone or (key > first and keys[key].after_apostrophe):
                    break
                hash = with_letter(hash, keys[key].symbol)
                slot, end = self.latin_words.slot_of(hash), self.column(item, key + 1)
                if slot.hash:
                    arc = Arc(
                        begin, end, LATIN_PLACEHOLDER, LATIN_PLACEHOLDER, 0, begin, end, slot.cost,
                        PLACEHOLDER, GUESSED,
                    )
                    self.lattice.put(&arc)
        return 0

    cdef int add_letter_names(self, const Item* item) except -1 nogil:
        """Each letter as itself, for personal words such as T恤."""
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef uint32_t key, unit, begin, end
        cdef Arc arc
        for key in range(item.key_count):
            if keys[key].symbol < OTHER_LETTER and not keys[key].tone:
                unit = FIRST_LETTER + keys[key].symbol
                begin, end = self.column(item, key), self.column(item, key + 1)
                arc = Arc(begin, end, unit, unit, 0, 0, 0, 0, SYLLABLE, GUESSED)
                self.lattice.put(&arc)
        return 0

    cdef int add_acronyms(self, const Item* item) except -1 nogil:
        """CEO and the A of A4 spell syllables, but may be meant as they stand."""
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef uint32_t begin = 0, end, size
        cdef bint before_digit = c"0" <= self.scanner.text[min(item.end, self.scanner.size - 1)] <= c"9"
        for end in range(item.key_count + 1):
            if end < item.key_count and keys[end].upper and not keys[end].tone:
                continue
            size = end - begin
            if 2 <= size <= LONGEST_ACRONYM or (size == 1 and end == item.key_count and before_digit):
                self.add_text(
                    self.column(item, begin), self.column(item, end), PLACEHOLDER,
                    LATIN_PLACEHOLDER, ACRONYM_LETTER_COST * size,
                )
            begin = end + 1
        return 0

    cdef int add_latin_parts(self, const Item* item, const Run* run) except -1 nogil:
        """Latin words amid pinyin, as in woyongPythonxiedaima."""
        cdef const uint8_t* edges = self.splitter.edges(item, run)
        cdef uint32_t size = item.key_count, begin, end
        for end in range(1, size + 1):
            if end < size and not edges[end] & LEADS_ON:
                continue
            for begin in range(end - min(end, <uint32_t>LONGEST_INNER_WORD), end):
                if (begin == 0 or edges[begin] & REACHED) and end - begin < size:
                    self.add_text(
                        self.column(item, begin), self.column(item, end), PLACEHOLDER,
                        LATIN_PLACEHOLDER,
                        LATIN_LETTER_COST * (end - begin)
                        + self.cut_cost(item, begin) + self.cut_cost(item, end),
                    )
        return 0

    cdef inline float cut_cost(self, const Item* item, uint32_t key) noexcept nogil:
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        if key == 0 or key == item.key_count:
            return 0
        if keys[key].after_apostrophe and key + 1 < item.key_count:
            return MARKED_CUT_COST
        # In YouTube the capitals are the word's own; in dakaiWiFi and CEOshuo they mark its edge.
        if keys[key].upper and not keys[key - 1].upper and not keys[0].upper:
            return MARKED_CUT_COST
        if key >= 2 and keys[key - 2].upper and keys[key - 1].upper and not keys[key].upper:
            return MARKED_CUT_COST
        return CUT_COST

    cdef bint touches_pinyin(self, Py_ssize_t number, int direction) noexcept nogil:
        for _ in range(MIXED_WORD_REACH):
            number += direction
            if not 0 <= number < <Py_ssize_t>self.scanner.item_count:
                return False
            if self.scanner.items[number].kind != CHINESE:
                return self.scanner.items[number].kind == LETTERS or self.scanner.items[number].tone
        return False

    cdef int add_character(self, size_t number) except -1 nogil:
        """Beside pinyin a character also stands as its syllables, so that 北jing finds 北京."""
        cdef const Item* item = &self.scanner.items[number]
        cdef uint32_t point = self.scanner.text[item.begin], at
        cdef const Field* glyphs = &self.lexicon.glyphs
        cdef Arc arc = Arc(item.begin, item.after, 0, 0, point, 0, 0, 0, SYLLABLE, False)
        self.add_text(item.begin, item.after, CHARACTER, point, 0)
        if self.touches_pinyin(number, -1) or self.touches_pinyin(number, 1):
            at = seek(glyphs, 0, glyphs.size, point << SYLLABLE_BITS)
            while at < glyphs.size and get(glyphs, at) >> SYLLABLE_BITS == point:
                arc.unit = arc.last_unit = get(glyphs, at) & ((1 << SYLLABLE_BITS) - 1)
                self.lattice.put(&arc)
                at += 1
        return 0

    cdef inline int add_text(
        self, uint32_t start, uint32_t end, uint8_t kind, uint32_t unit, float cost
    ) except -1 nogil:
        cdef Arc arc = Arc(start, end, unit, unit, 0, start, end, cost, kind, False)
        return self.lattice.put(&arc)
