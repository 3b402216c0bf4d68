"""Every way to cut a run of letters into syllables, perhaps with a slip of the finger in each."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.pinyin._scanner cimport LETTERS, SYMBOL_COUNT, Item, Key, Scanner
from pinyin_lm.pinyin._spellings cimport Meaning, SlipCosts, SpellingTable

cdef enum:
    SHORTEST_MIXED_RUN = 8  # without a change of case, a shorter foreign run is one word
    SHORTEST_SENTENCE = 8  # keys; in a shorter run, a lone initial is nothing unusual
    LONGEST_SHORT_RUN = 3  # keys, which are far likelier initials than a syllable with a slip
    LETTER_COUNT = 26


@cython.final
cdef class Splitter:
    """Holds the splits of the last line."""

    def __cinit__(self, SpellingTable table not None, Scanner scanner not None):
        self.table, self.scanner = table, scanner

    def __dealloc__(self):
        free(self.runs)
        free(self.splits)
        free(self.marks)

    cdef int split_line(self, bint open_ended) except -1 nogil:
        cdef const Item* item
        cdef bint sure_so_far = True
        cdef size_t number
        self.split_count = 0
        reserve(&self.runs, &self.run_capacity, self.scanner.item_count, sizeof(Run))
        reserve(&self.marks, &self.mark_capacity, self.scanner.key_count + 1, 1)
        for number in range(self.scanner.item_count):
            item = &self.scanner.items[number]
            if item.kind != LETTERS:
                sure_so_far |= not item.tone
            elif open_ended:
                self.split_open_ended(item, &self.runs[number], &sure_so_far)
            else:
                self.split(item, &self.runs[number])
        return 0

    cdef const uint8_t* edges(self, const Item* item, const Run* run) noexcept nogil:
        cdef size_t i
        memset(self.marks, 0, item.key_count + 1)
        for i in range(run.first_split, run.end_split):
            if not self.splits[i].meaning.suffix:
                self.marks[self.splits[i].end] |= REACHED
                self.marks[self.splits[i].begin] |= LEADS_ON
        return self.marks

    cdef int split_open_ended(self, const Item* item, Run* run, bint* sure_so_far) except -1 nogil:
        cdef uint32_t size = item.key_count, key
        cdef size_t i
        run.first_split, run.one_syllable = self.split_count, False
        memset(self.marks, 0, size + 1)
        self.marks[0] = REACHED | REACHED_PLAINLY * sure_so_far[0]
        for key in range(size):
            self.split_from(item, key)
        run.end_split, run.language = self.split_count, PINYIN if self.marks[size] else FOREIGN
        sure_so_far[0] = self.marks[size] & REACHED_PLAINLY != 0
        for i in range(run.first_split, run.end_split):
            run.one_syllable |= self.splits[i].end - self.splits[i].begin == size
        if self.table.has_slips and size >= SHORTEST_SENTENCE:
            self.charge_lone_guesses(run, size)
        for i in range(run.first_split, run.end_split if size <= LONGEST_SHORT_RUN else 0):
            self.splits[i].cost += self.table.slips.short_run if self.splits[i].slip else 0
        return 0

    cdef void charge_lone_guesses(self, const Run* run, uint32_t size) noexcept nogil:
        """Whoever spells out every other syllable has likelier slipped than typed an initial."""
        cdef uint8_t* marks = self.marks
        cdef Split* split
        cdef size_t i
        marks[size] |= LEADS_ON
        for i in range(run.end_split, run.first_split, -1):
            split = &self.splits[i - 1]
            # The last syllable may be unfinished.
            if not (split.slip or split.meaning.alone) and (not split.meaning.guessed or split.end == size):
                marks[split.begin] |= marks[split.end] & LEADS_ON
        for i in range(run.first_split, run.first_split if marks[0] & LEADS_ON else run.end_split):
            split = &self.splits[i]
            if split.meaning.guessed and marks[split.begin] & REACHED_PLAINLY and marks[split.end] & LEADS_ON:
                split.cost = self.table.slips.lone_guess

    cdef inline int split(self, const Item* item, Run* run) except -1 nogil:
        cdef uint32_t size = item.key_count, key
        cdef uint8_t* marks = self.marks
        cdef const Split* split
        cdef size_t i, kept
        run.first_split, run.one_syllable = self.split_count, False
        memset(marks, 0, size + 1)
        marks[0] = REACHED | REACHED_PLAINLY
        for key in range(size):
            if marks[key]:
                self.split_from(item, key)
        run.language = PINYIN if marks[size] & REACHED_PLAINLY else DOUBTFUL
        if not marks[size]:
            # Pinyin may resume after a Latin word, so syllables may start anywhere.
            run.language, self.split_count = FOREIGN, run.first_split
            if size >= SHORTEST_MIXED_RUN or has_capital(&self.scanner.keys[item.first_key + 1], size - 1):
                for key in range(size):
                    self.split_from(item, key)
            run.end_split = self.split_count
            return 0
        marks[size] |= LEADS_ON
        for i in range(self.split_count, run.first_split, -1):
            split = &self.splits[i - 1]
            if run.language == PINYIN and (split.meaning.guessed or split.slip):
                self.splits[i - 1].meaning = NULL  # what is spelt out needs no guess
            else:
                marks[split.begin] |= marks[split.end] & LEADS_ON
        kept = run.first_split
        for i in range(run.first_split, self.split_count):
            split = &self.splits[i]
            if marks[split.end] & LEADS_ON and split.meaning != NULL:
                run.one_syllable |= split.end - split.begin == size
                self.splits[kept] = split[0]
                kept += 1
        run.end_split = self.split_count = kept
        return 0

    cdef inline int split_from(self, const Item* item, uint32_t begin) except -1 nogil:
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef const Meaning* meaning
        cdef uint32_t node = 0, tone_marks = 0, end, i
        cdef bint sure
        for end in range(begin + 1, item.key_count + 1):
            node = self.table.children[node * SYMBOL_COUNT + keys[end - 1].symbol]
            tone_marks += keys[end - 1].tone != 0
            if node == 0 or tone_marks > 1 or (end > begin + 1 and keys[end - 1].after_apostrophe):
                break
            for i in range(self.table.starts[node], self.table.starts[node + 1]):
                meaning = &self.table.meanings[i]
                if meaning.alone and not (
                    (begin == 0 or keys[begin].after_apostrophe)
                    and (end == item.key_count or keys[end].after_apostrophe)
                ):
                    continue
                reserve(&self.splits, &self.split_capacity, self.split_count + 1, sizeof(Split))
                sure = self.marks[begin] & REACHED_PLAINLY != 0 and not (
                    meaning.alone or meaning.suffix or meaning.guessed
                )
                self.splits[self.split_count] = Split(begin, end, meaning, sure, False, 0)
                self.split_count += 1
                self.marks[end] |= REACHED | REACHED_PLAINLY * sure
        return self.slips_from(item, begin) if self.table.has_slips else 0

    cdef int slips_from(self, const Item* item, uint32_t begin) except -1 nogil:
        """Follows the keys as they are, and tries each kind of slip at each of them."""
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        cdef const SlipCosts* costs = &self.table.slips
        cdef const uint32_t* children = self.table.children
        cdef const uint32_t* row
        cdef uint32_t size = item.key_count, node = 0, at = begin, symbol, near, other, swapped
        cdef size_t first = self.split_count, before
        cdef bint has_next
        cdef float cost
        if begin >= 2 and not keys[begin].after_apostrophe and self.marks[begin] & LENT_A_LETTER:
            other = children[keys[begin - 2].symbol]
            self.finish_slip(item, Slip(begin, first, costs.swapped_across), other, begin)
        while at == begin or node:
            row = children + node * SYMBOL_COUNT
            for other in range(<uint32_t>LETTER_COUNT if costs.dropped_letter < INFINITY else 0):
                self.finish_slip(item, Slip(begin, first, costs.dropped_letter), row[other], at)
            if at == size or not is_plain(keys, begin, at):
                break
            symbol, has_next = keys[at].symbol, at + 1 < size and is_plain(keys, begin, at + 1)
            near = self.table.neighbours[symbol]
            for other in range(<uint32_t>LETTER_COUNT):
                if near >> other & 1:
                    cost = costs.neighbouring_key + self.reach_cost(symbol, other)
                    self.finish_slip(item, Slip(begin, first, cost), row[other], at + 1)
            # An extra key repeats one that was meant, or lies beside it. No arc depends on a key
            # beyond its end, or each key would make the search go back.
            if node and is_beside(keys, near, at, at - 1):
                cost = costs.extra_letter + self.reach_cost(symbol, keys[at - 1].symbol)
                self.finish_slip(item, Slip(begin, first, cost), node, at + 1)
            other = row[keys[at + 1].symbol] if has_next else 0
            if other:
                if is_beside(keys, near, at, at + 1):
                    cost = costs.extra_letter + self.reach_cost(symbol, keys[at + 1].symbol)
                    self.finish_slip(item, Slip(begin, first, cost), other, at + 2)
                if keys[at + 1].symbol != symbol:
                    swapped = children[other * SYMBOL_COUNT + symbol]
                    self.finish_slip(item, Slip(begin, first, costs.swapped_letters), swapped, at + 2)
                    if children[symbol]:  # the next syllable's first letter came before this one's last
                        before = self.split_count
                        self.add_slip(Slip(begin, first, costs.swapped_across), other, at + 2)
                        self.marks[at + 2] |= LENT_A_LETTER * (self.split_count > before)
            node = row[symbol]
            at += 1
        return 0

    cdef inline float reach_cost(self, uint32_t struck, uint32_t meant) noexcept nogil:
        """A finger strays along its row more often than off it."""
        if struck == meant or self.table.row_mates[struck] >> meant & 1:
            return 0
        return self.table.slips.other_row

    cdef inline int finish_slip(
        self, const Item* item, Slip slip, uint32_t node, uint32_t end
    ) except -1 nogil:
        """The keys up to `end` have led to `node`. The rest must be right."""
        cdef const Key* keys = &self.scanner.keys[item.first_key]
        while node:
            if end > slip.begin:
                self.add_slip(slip, node, end)
            if end == item.key_count or not is_plain(keys, slip.begin, end):
                break
            node = self.table.children[node * SYMBOL_COUNT + keys[end].symbol]
            end += 1
        return 0

    cdef int add_slip(self, Slip slip, uint32_t node, uint32_t end) except -1 nogil:
        cdef const Meaning* meaning
        cdef size_t known
        cdef uint32_t i
        for i in range(self.table.starts[node], self.table.starts[node + 1] if slip.cost < INFINITY else 0):
            meaning = &self.table.meanings[i]
            if meaning.guessed or meaning.alone or meaning.suffix:
                continue
            for known in range(slip.first_split, self.split_count):
                if self.splits[known].meaning == meaning and self.splits[known].end == end:
                    self.splits[known].cost = min(self.splits[known].cost, slip.cost)
                    break
            else:
                reserve(&self.splits, &self.split_capacity, self.split_count + 1, sizeof(Split))
                self.splits[self.split_count] = Split(slip.begin, end, meaning, False, True, slip.cost)
                self.split_count += 1
                self.marks[end] |= REACHED
        return 0


cdef inline bint is_plain(const Key* keys, uint32_t begin, uint32_t at) noexcept nogil:
    """Whether a key may be part of a syllable with a slip, which starts at `begin`."""
    return not keys[at].tone and (at == begin or not keys[at].after_apostrophe)


cdef inline bint is_beside(const Key* keys, uint32_t near, uint32_t at, uint32_t other) noexcept nogil:
    cdef uint32_t symbol = keys[other].symbol
    return symbol == keys[at].symbol or (symbol < LETTER_COUNT and near >> symbol & 1)
