"""Every way to cut a run of letters into syllables."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.pinyin._scanner cimport LETTERS, SYMBOL_COUNT, Item, Key, Scanner
from pinyin_lm.pinyin._spellings cimport Meaning, SpellingTable

cdef enum:
    SHORTEST_MIXED_RUN = 8  # without a change of case, a shorter foreign run is one word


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
        return 0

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
            if run.language == PINYIN and split.meaning.guessed:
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
                self.splits[self.split_count] = Split(begin, end, meaning, sure)
                self.split_count += 1
                self.marks[end] |= REACHED | REACHED_PLAINLY * sure
        return 0
