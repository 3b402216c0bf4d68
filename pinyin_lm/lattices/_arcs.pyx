"""Turning candidates into arcs, so that each competes fairly or not at all.

The model cannot judge a number, a code or a Latin word. A candidate that may not replace the first
is its shadow: it is scored as the first is, so it shares the confidence and never wins.
"""

cimport cython
from libc.math cimport INFINITY, exp, log, log10
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from pinyin_lm.decoder._lattice cimport (
    BREAK, CHARACTER, EMPTY, PLACEHOLDER, SKIP, SYLLABLE, TONE_SHIFT, Arc, Lattice,
)
from pinyin_lm.decoder._lexicon cimport SYLLABLE_BITS
from pinyin_lm.correction._alphabet cimport (
    DIGIT, EITHER, KNOWN, LETTER, MISSING, SIMPLIFIED, SPACE, STOP, TRADITIONAL, Alphabet, Glyph,
    glyph_of,
)
from pinyin_lm.lattices._candidates cimport cheapest, check_layout

from pinyin_lm.lattices._candidates import ANY_CHARACTER

cdef enum:
    MAX_SEARCHED = 100  # at a position, since the words that they spell grow with their square
    LONGEST_CODE = 40  # positions that are shown as evidence, on each side
    FEW = 20
    FIRST_EMOJI = 0x1F000


# What a candidate is. A position is what its first candidate is, unless it is bound.
cdef enum Sort:
    CHINESE  # or a syllable
    NOTHING
    MARK
    RARE  # a character that the model lacks
    ALPHANUMERIC
    OTHER
    BOUND  # a position in a number, a code or a Latin word, or beside one


# In base 10. About what the model charges for a doubtful character, so that leaving one out is no
# bargain.
EMPTY_COST = 3.5
cdef double LEAST_EMPTY_COST = EMPTY_COST
cdef double ADDED_MARK_COST = 2.5, OTHER_SCRIPT_COST = 1.2
# How far behind the first candidate a rival may be, if the model knows little about that first.
cdef double CLOSE = 0.6, CLOSE_TO_MARK = 2.0, EVIDENCE = 1.0
# A rare character is mostly in a name or a term, where a common one is hardly likelier.
cdef double RARE_ENOUGH = 5.0, RARITY_FORGIVEN = 1.0
cdef double SHADOW = 1e-3
cdef double LN_10 = log(10)


cdef list merge_repeats(list keys, const double* costs, uint32_t begin, uint32_t end, double scale):
    """What to add to each base-10 cost so that the best of equal candidates stands for them all.

    Otherwise the ways to spell a word would multiply. None if no candidate is repeated.
    """
    if end - begin == 1 or len(set(keys[begin:end])) == end - begin:
        return None
    cdef uint32_t i, first
    best, totals = {}, {}
    for i in range(begin, end):
        first = best.setdefault(keys[i], i)
        if costs[i] < costs[first]:
            best[keys[i]] = i
    for i in range(begin, end):
        first = best[keys[i]]
        totals[first] = totals.get(first, 0.0) + exp(scale * (costs[first] - costs[i]))
    return [-log10(totals[i]) if i in totals else INFINITY for i in range(begin, end)]


cdef inline object searched(list texts, const double* costs, uint32_t begin, uint32_t end):
    if end - begin <= MAX_SEARCHED:
        return range(begin, end)
    ranked = sorted([(costs[i], i) for i in range(begin, end)])
    return [i for rank, (_, i) in enumerate(ranked) if rank < MAX_SEARCHED or texts[i] == ANY_CHARACTER]


@cython.final
cdef class ArcMaker:
    """Fills a lattice from candidates. `is_misread` is that of `codes`, less its first argument."""

    cdef Lattice lattice
    cdef Alphabet alphabet
    cdef object is_misread
    cdef readonly list sources  # for each arc, the candidate that it ends, or -1
    cdef readonly set shadows  # candidates
    cdef public double lm_scale
    cdef public double cutoff  # a candidate further behind the best is left out
    cdef public double variant_margin  # a variant of the best that is this far behind never wins
    cdef public bint traditional
    # Of the lattice being filled.
    cdef list texts, syllables, firsts
    cdef bytearray sorts
    cdef uint32_t column, spare_column

    def __cinit__(self, Lattice lattice not None, Alphabet alphabet not None, is_misread):
        self.lattice, self.alphabet, self.is_misread = lattice, alphabet, is_misread

    def fill(
        self, list texts not None, const double[::1] costs, const uint32_t[::1] starts, double scale,
        list syllables, fixed,
    ):
        """Each position's costs, times `scale`, are normalised to log probabilities.

        `syllables` has, for each candidate, the syllable that it spells with its tone above it, or
        -1. The positions in `fixed` keep their first candidate.
        """
        check_layout(costs, starts)
        if len(texts) != costs.shape[0] or (syllables is not None and len(syllables) != len(texts)):
            raise ValueError("the texts do not fit the costs")
        cdef uint32_t begin, end
        cdef Py_ssize_t place, count = max(starts.shape[0] - 1, 0)
        self.texts, self.syllables, self.sources, self.shadows = texts, syllables, [], set()
        self.firsts = [cheapest(&costs[0], starts[place], starts[place + 1]) for place in range(count)]
        self.sorts = bytearray([self.sort_of(first) for first in self.firsts])
        self.bind_codes()
        self.lattice.empty()
        self.column = 0
        keys = [t if n < 0 else n for t, n in zip(texts, syllables)] if syllables else texts
        for place in range(count):
            begin, end, is_fixed = starts[place], starts[place + 1], fixed and place in fixed
            if is_fixed or not self.fill_usual_position(place, &costs[0], begin, end, scale):
                self.fill_position(place, &costs[0], begin, end, scale, keys, is_fixed)

    def texts_of(self, list labels not None):
        """The candidates that the labels of a path name. A label starts with the number of an arc."""
        cdef tuple label
        cdef Py_ssize_t source
        found = []
        with cython.boundscheck(True):
            for label in labels:
                source = self.sources[label[0]]
                if source >= 0:
                    found.append(self.texts[source])
        return found

    cdef bint fill_usual_position(
        self, Py_ssize_t place, const double* costs, uint32_t begin, uint32_t end, double scale
    ) except -1:
        """The same arcs as `fill_position`, quickly, if all candidates are distinct, plain characters."""
        cdef uint32_t points[FEW]
        cdef uint32_t best = self.firsts[place], i, j
        cdef const Glyph* glyph
        cdef double total = 0, behind
        cdef str text
        cdef Arc arc
        if end - begin > FEW or self.syllables is not None or self.traditional:
            return False
        text = self.texts[best]
        if len(text) != 1:
            return False
        cdef uint32_t best_standard = glyph_of(self.alphabet, text[0]).standard
        for i in range(begin, end):
            text = self.texts[i]
            if len(text) != 1:
                return False
            glyph = glyph_of(self.alphabet, text[0])
            if glyph.role != KNOWN or glyph.script == TRADITIONAL or glyph.plain != <uint32_t>text[0]:
                return False
            points[i - begin] = glyph.plain
            for j in range(i - begin):
                if points[j] == glyph.plain:
                    return False
            if i != best and glyph.standard == best_standard:
                return False
            total += exp(scale * (costs[best] - costs[i]))
        total = log10(total)
        for i in range(begin, end):
            behind = scale * (costs[i] - costs[best]) / LN_10
            if behind <= self.cutoff:
                behind += total + self.frequency_forgiven(points[best - begin], points[i - begin])
                j = self.lattice.text_size
                arc = Arc(
                    self.column, self.column + 1, points[i - begin], points[i - begin], 0, j, j + 1, behind,
                    CHARACTER, False,
                )
                self.lattice.put_text(&points[i - begin], 1)
                self.lattice.put(&arc)
                self.sources.append(i)
        self.column += 1
        return True

    cdef inline double frequency_forgiven(self, Py_UCS4 first, Py_UCS4 rival) except? -1:
        cdef double rival_cost = max(glyph_of(self.alphabet, rival).cost, RARE_ENOUGH)
        cdef double lead = glyph_of(self.alphabet, first).cost - rival_cost
        return self.lm_scale * min(max(lead, 0.0), RARITY_FORGIVEN)

    cdef int sort_of(self, uint32_t candidate) except -1:
        if self.syllables is not None and self.syllables[candidate] >= 0:
            return CHINESE
        cdef str text = self.texts[candidate]
        cdef unsigned roles = 0
        for point in text:
            roles |= 1 << glyph_of(self.alphabet, point).role
        if roles == 1 << KNOWN or not roles:
            return CHINESE if roles else NOTHING
        if roles & (1 << DIGIT | 1 << LETTER):
            return ALPHANUMERIC
        if len(text) > 1 or roles == 1 << SPACE:
            return OTHER
        if roles == 1 << MISSING:
            return RARE
        return MARK if ord(text[0]) < FIRST_EMOJI else OTHER

    cdef int bind_codes(self) except -1:
        """Digits and letters bind each other, and the marks and gaps that touch them."""
        cdef Py_ssize_t start = 0, end, size, count = len(self.sorts)
        cdef bint has_code
        cdef str text
        while start < count:
            end, size, has_code = start, 0, False
            while end < count and self.sorts[end] != CHINESE:
                text = self.texts[self.firsts[end]]
                if self.sorts[end] == ALPHANUMERIC:
                    has_code = True
                elif text and not glyph_of(self.alphabet, text[0]).links:
                    break
                size += len(text)
                end += 1
            for start in range(start, end if has_code else start):
                if size > 1 or self.sorts[start] == NOTHING:
                    self.sorts[start] = <int>BOUND
            start = end + 1
        return 0

    cdef int fill_position(
        self, Py_ssize_t place, const double* costs, uint32_t begin, uint32_t end, double scale, list keys,
        bint is_fixed,
    ) except -1:
        cdef uint32_t best = self.firsts[place], i
        cdef int sort = self.sorts[place]
        cdef double total = 0, behind, extra, own = self.own_cost(best, sort)
        cdef str text, first = self.texts[best]
        cdef list merged = merge_repeats(keys, costs, begin, end, scale)
        for i in range(begin, end):
            total += exp(scale * (costs[best] - costs[i]))
        total = log10(total)
        # The inner columns of long candidates come before the position's own.
        cdef uint32_t start
        self.spare_column = self.column + 1
        cdef list chosen = []
        for i in searched(self.texts, costs, begin, end):
            text = self.texts[i]
            behind = scale * (costs[i] - costs[best]) / LN_10 + (merged[i - begin] if merged else 0)
            if behind > self.cutoff and (text != ANY_CHARACTER or behind == INFINITY):
                continue
            extra = own if i == best else INFINITY if is_fixed else self.rival_cost(i, best, sort, behind)
            if extra < INFINITY and (sort <= NOTHING or i != best):
                chosen.append((i, self.put_opening(i), behind + total + extra, text))
            elif i == best:
                chosen.append((i, self.column, behind + total + own, first))
            elif text != ANY_CHARACTER and (sort != CHINESE or self.is_one_character(best)):
                extra = SHADOW
                if sort == BOUND and behind < EVIDENCE and self.shows_misreading(place, text):
                    extra = -EVIDENCE
                else:
                    self.shadows.add(i)
                chosen.append((i, self.column, behind + total + own + extra, first))
        for i, start, extra, text in chosen:
            self.put_ending(i, start, extra, text, i != best and text is self.texts[i])
        self.column = self.spare_column
        return 0

    cdef inline bint is_one_character(self, uint32_t candidate) except -1:
        return len(self.texts[candidate]) == 1 and (self.syllables is None or self.syllables[candidate] < 0)

    cdef inline bint is_foreign(self, str text) except -1:
        cdef uint8_t other = SIMPLIFIED if self.traditional else TRADITIONAL
        for point in text:
            if glyph_of(self.alphabet, point).script == other:
                return True
        return False

    cdef bint are_variants(self, str one, str other) except -1:
        """Whether two texts differ only in the forms of their characters."""
        cdef Py_ssize_t i
        if len(one) != len(other):
            return False
        for i in range(len(one)):
            if glyph_of(self.alphabet, one[i]).standard != glyph_of(self.alphabet, other[i]).standard:
                return False
        return True

    cdef double own_cost(self, uint32_t first, int sort) except? -1:
        cdef str text = self.texts[first]
        if sort == NOTHING:
            return self.lm_scale * LEAST_EMPTY_COST
        if sort == MARK:
            return self.lm_scale * glyph_of(self.alphabet, text[0]).cost
        return OTHER_SCRIPT_COST * (sort == CHINESE and self.is_foreign(text))

    cdef double rival_cost(self, uint32_t rival, uint32_t first, int sort, double behind) except? -1:
        """What a candidate pays beyond the model's score; infinite if it may only be a shadow."""
        cdef str text = self.texts[rival]
        if text == ANY_CHARACTER:
            return 0 if sort <= NOTHING or sort == RARE else INFINITY
        # The model knows which form is commoner, but only the recogniser saw which was printed.
        if behind >= self.variant_margin and self.are_variants(text, self.texts[first]):
            return INFINITY
        cdef int own = self.sort_of(rival)
        cdef double rarity = 0
        if sort >= OTHER or own > RARE or (own == CHINESE and self.is_foreign(text)):
            return INFINITY
        if sort == CHINESE:
            if own == CHINESE:
                if not (self.is_one_character(first) and self.is_one_character(rival)):
                    return 0
                return self.frequency_forgiven((<str>self.texts[first])[0], text[0])
            # Removing a character must gain nothing from its rarity alone.
            if self.is_one_character(first):
                rarity = glyph_of(self.alphabet, (<str>self.texts[first])[0]).cost
            if own == NOTHING:
                return self.lm_scale * max(rarity - 1, LEAST_EMPTY_COST)
            if own == RARE:
                return self.lm_scale * ADDED_MARK_COST
            return self.lm_scale * (max(rarity + 1, ADDED_MARK_COST) + glyph_of(self.alphabet, text[0]).cost)
        if own == CHINESE:
            if sort == NOTHING or behind < (CLOSE_TO_MARK if sort == MARK else CLOSE):
                # The model knows numbers as they are spoken, so it would always spell them out.
                if sort != ALPHANUMERIC or (
                    self.is_one_character(rival) and not glyph_of(self.alphabet, text[0]).is_numeral
                ):
                    return 0
        elif own == MARK and glyph_of(self.alphabet, text[0]).cost == 0:
            if sort == NOTHING:
                return self.lm_scale * ADDED_MARK_COST
            if sort == ALPHANUMERIC and behind < CLOSE:
                return self.lm_scale
        return INFINITY

    cdef bint shows_misreading(self, Py_ssize_t place, str rival) except -1:
        sides = []
        for step in (-1, 1):
            found, at = [], place + step
            while 0 <= at < len(self.sorts) and abs(at - place) <= LONGEST_CODE:
                text = self.texts[self.firsts[at]]
                if text and not (text.isascii() and text.isalnum()):
                    break
                found.append(text)
                at += step
            sides.append("".join(found[::step]))
        return self.is_misread(sides[0], self.texts[self.firsts[place]], rival, sides[1])

    cdef long put_opening(self, uint32_t candidate) except -1:
        """Arcs for all but the last character of a candidate. Returns the column after them."""
        cdef str text = self.texts[candidate]
        cdef uint32_t column = self.column
        if len(text) > 1 and (self.syllables is None or self.syllables[candidate] < 0):
            for point in text[:len(text) - 1]:
                self.put_character(column, self.spare_column, point, point, 0, -1)
                column = self.spare_column
                self.spare_column += 1
        return column

    cdef int put_ending(
        self, uint32_t source, uint32_t start, double cost, str like, bint is_rival
    ) except -1:
        """The last arc of a candidate, which is scored as the last character of `like`."""
        cdef str text = self.texts[source]
        cdef uint32_t end = self.spare_column
        cdef long syllable = -1 if self.syllables is None or like is not text else self.syllables[source]
        if is_rival and text == ANY_CHARACTER:
            self.put(start, end, CHARACTER, 0x4E00, text, cost, source)
            self.lattice.arcs[self.lattice.arc_count - 1].last_unit = 0x9FFF
        elif syllable >= 0:
            self.put(start, end, SYLLABLE, syllable & (1 << SYLLABLE_BITS) - 1, "", cost, source)
            self.lattice.arcs[self.lattice.arc_count - 1].flags = syllable >> SYLLABLE_BITS << TONE_SHIFT
        elif not like:
            self.put(start, end, EMPTY, 0, text, cost, source)
        else:
            text = text if start == self.column else text[len(text) - 1:]
            self.put_character(start, end, text, like[len(like) - 1], cost, source)
        return 0

    cdef int put_character(
        self, uint32_t start, uint32_t end, str text, Py_UCS4 like, double cost, long source
    ) except -1:
        cdef const Glyph* glyph = glyph_of(self.alphabet, like)
        cdef uint32_t point = like
        if glyph.role > LETTER:
            return self.put(start, end, BREAK if glyph.role == STOP else SKIP, point, text, cost, source)
        if glyph.role > MISSING:
            return self.put(start, end, PLACEHOLDER, glyph.role - DIGIT, text, cost, source)
        if glyph.script == EITHER and glyph.plain != point:  # as 著, which may be 着 or itself
            self.put(start, end, CHARACTER, point, text, cost, source)
            if not self.traditional:
                return 0
        return self.put(start, end, CHARACTER, glyph.plain, text, cost, source)

    cdef inline int put(
        self, uint32_t start, uint32_t end, uint16_t kind, uint32_t unit, str text, double cost, long source
    ) except -1:
        cdef Arc arc = Arc(start, end, unit, unit, 0, self.lattice.text_size, 0, cost, kind, False)
        cdef Py_UCS4 point
        cdef uint32_t code
        for point in text:
            code = point
            self.lattice.put_text(&code, 1)
        arc.text_end = self.lattice.text_size
        self.sources.append(source)
        return self.lattice.put(&arc)


def script_leaning(
    Alphabet alphabet not None, list texts not None, const double[::1] costs, const uint32_t[::1] starts
):
    """The traditional characters among the first choices, less the simplified ones.

    One that has its other form beside it as a candidate says nothing.
    """
    check_layout(costs, starts)
    if len(texts) != costs.shape[0]:
        raise ValueError("the texts do not fit the costs")
    cdef Py_ssize_t total = 0, place
    cdef uint32_t best, i
    cdef const Glyph* glyph
    cdef str text
    for place in range(starts.shape[0] - 1):
        best = cheapest(&costs[0], starts[place], starts[place + 1])
        for point in <str?>texts[best]:
            glyph = glyph_of(alphabet, point)
            if glyph.script == EITHER:
                continue
            for i in range(starts[place], starts[place + 1]):
                text = texts[i]
                if i != best and len(text) == 1 and glyph_of(alphabet, text[0]).plain == glyph.plain:
                    break
            else:
                total += 1 if glyph.script == TRADITIONAL else -1
    return total
