"""The words that the searched input starts with, and those that may follow a state."""

cimport cython
from libc.math cimport INFINITY, log10, pow
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport free

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport SYLLABLE, Arc
from pinyin_lm.decoder._lexicon cimport SURNAME, Trie, cost_at, entry_range
from pinyin_lm.decoder._paths cimport to_str
from pinyin_lm.decoder._personal cimport personal_score
from pinyin_lm.decoder._matching cimport is_sure, misfit
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, PERSONAL_WORD, Match, spelling
from pinyin_lm.model._arrays cimport get
from pinyin_lm.model._ngrams cimport END_ID, UNKNOWN_ID, State, key_at, score

# Which of a column's matches to take.
cdef enum Selection:
    SPELT  # with no guess
    EXACT  # and with no fuzzy sound
    COMPLETED  # longer words, with one guess at most
    GUESSES
    ALL

cdef float ONE_GUESS = 3.01
cdef double OPENS_SENTENCE = 0.25  # the chance that a word with no context does
cdef size_t MOST_COMPLETED = 3
cdef size_t MOST_PERSONAL = 50


cdef struct Ranked:
    float score
    uint32_t word
    int32_t match


cdef inline bint is_better(const Ranked* a, const Ranked* b) noexcept nogil:
    return a.score > b.score or (a.score == b.score and a.word < b.word)


@cython.final
cdef class Ranking:
    """Words, best first. Only as many are sorted as are taken."""

    cdef Search search
    cdef Ranked* heap
    cdef size_t size, capacity
    cdef bint alone  # nothing is known of what comes before
    cdef dict found  # by text, in order

    def __cinit__(self, Search search not None, bint alone=False):
        if search.column_count == 0:
            raise ValueError("nothing has been decoded")
        self.search, self.alone, self.found = search, alone, {}

    def __dealloc__(self):
        free(self.heap)

    cdef int push(self, double total, uint32_t word, int32_t match) except -1:
        cdef Ranked item = Ranked(total, word, match)
        cdef size_t at = self.size
        if not total > -INFINITY:
            return 0
        reserve(&self.heap, &self.capacity, at + 1, sizeof(Ranked))
        while at and is_better(&item, &self.heap[(at - 1) // 2]):
            self.heap[at] = self.heap[(at - 1) // 2]
            at = (at - 1) // 2
        self.heap[at] = item
        self.size += 1
        return 0

    cdef Ranked pop(self) noexcept:
        cdef Ranked top = self.heap[0], moved = self.heap[self.size - 1]
        cdef size_t at = 0, child
        self.size -= 1
        while 2 * at + 1 < self.size:
            child = 2 * at + 1
            child += child + 1 < self.size and is_better(&self.heap[child + 1], &self.heap[child])
            if not is_better(&self.heap[child], &moved):
                break
            self.heap[at] = self.heap[child]
            at = child
        self.heap[at] = moved
        return top

    cdef int take(self, uint32_t column, size_t limit) except -1:
        cdef const uint32_t* points
        cdef Ranked best
        cdef uint32_t size
        while self.size and <size_t>len(self.found) < limit:
            best = self.pop()
            size = spelling(self.search, best.word, &points)
            text = to_str(points, size)
            if text and text not in self.found and (best.match != NONE or not text.startswith("<")):
                self.found[text] = (text, column, best.match, best.score)
        self.size = 0
        return 0

    cdef int take_column(
        self, uint32_t column, Selection which, bint unknown, size_t limit, int length=0
    ) except -1:
        cdef const Match* match
        cdef uint32_t i
        if <size_t>len(self.found) >= limit:
            return 0
        for i in range(self.search.columns[column - 1].matches, self.search.columns[column].matches):
            match = &self.search.matches[i]
            if match.start == 0 and match.kind == SYLLABLE and length in (0, match.length):
                if is_selected(match, which):
                    self.push_words(match, i, unknown)
        return self.take(column, limit)

    cdef int push_words(self, const Match* match, uint32_t number, bint unknown) except -1:
        cdef Search search = self.search
        cdef const State* state = &search.hypotheses[0].state
        cdef const Trie* trie = &search.lexicon.tries[0]
        cdef uint32_t begin, end, i, word, matched = 0
        cdef double total
        if match.personal:
            word = 0 if unknown else search.personal.nodes[match.node].word
            while word:
                total = personal_score(search.model, state, &search.personal.words[word], &matched)
                total -= misfit(search, match, word | PERSONAL_WORD, 0) if match.constrained else 0
                self.push(total - match.cost, word | PERSONAL_WORD, number)
                word = search.personal.words[word].following
            return 0
        entry_range(trie, match.node, &begin, &end)
        for i in range(begin, end):
            word = get(&trie.words, i)
            if word >= (search.lexicon.names.firsts[<int>SURNAME] if unknown else search.model.size):
                break
            if word < search.model.size and unknown:
                continue
            total = score(search.model, state, <uint32_t>UNKNOWN_ID if unknown else word, &matched)
            if self.alone and not unknown:
                total = log10(
                    OPENS_SENTENCE * pow(10, total)
                    + (1 - OPENS_SENTENCE) * pow(10, search.model.unigrams[word])
                )
            if match.constrained:
                total -= misfit(search, match, word & (PERSONAL_WORD - 1), search.lexicon.tones_at(i))
            self.push(total - match.cost - cost_at(trie, i), word & (PERSONAL_WORD - 1), number)
        return 0


cdef inline bint is_selected(const Match* match, Selection which) noexcept nogil:
    if which == EXACT:
        return not match.guessed and match.cost == 0
    if which == COMPLETED:
        return match.guessed and match.length > 1 and match.cost <= ONE_GUESS
    return which == ALL or (match.guessed != 0) == (which == GUESSES)


def opening_words(Search search not None, size_t limit, dict lengths not None, bint alone):
    """(text, last column, match, score) for the words that start the input, with no text twice.

    Longer words come first. Guesses come after what is spelt out, unless they reach further
    and agree with the best sentence: `lengths` has the number of its syllables up to each column.
    Characters that the model has never seen come last.
    """
    cdef Ranking ranking = Ranking(search, alone)
    cdef uint32_t last = search.column_count - 1, spelt = last, column
    while spelt and not is_sure(search, search.columns[spelt - 1].arcs, search.columns[spelt].arcs):
        spelt -= 1
    for column in range(last, 0, -1):
        if column <= spelt:
            ranking.take_column(column, SPELT, False, limit)
        elif column == last or column in lengths:
            ranking.take_column(column, ALL, False, limit, 0 if column == last else lengths[column])
        if column == last == spelt:
            ranking.take_column(
                column, COMPLETED, False, min(limit, <size_t>len(ranking.found) + MOST_COMPLETED)
            )
    for column in range(last, 0, -1):
        ranking.take_column(column, GUESSES, False, limit)
    for column in range(last, 0, -1):
        ranking.take_column(column, SPELT, True, limit)
    for column in range(last, 0, -1):
        ranking.take_column(column, GUESSES, True, limit)
    return list(ranking.found.values())


def exact_word(Search search not None, bint alone=False):
    """The best word that the whole input spells exactly, with its match and score; or None."""
    cdef Ranking ranking = Ranking(search, alone)
    if search.column_count > 1:
        ranking.take_column(search.column_count - 1, EXACT, False, 1)
    for text, _, match, total in ranking.found.values():
        return text, match, total


def personal_words(Search search not None):
    """(text, match) for the user's words that cover the whole input, guesses only if it is not spelt out."""
    cdef Ranking ranking = Ranking(search)
    cdef uint32_t last = search.column_count - 1, i
    cdef const Match* match
    if last == 0:
        return []
    cdef bint sure = is_sure(search, search.columns[last - 1].arcs, search.columns[last].arcs)
    for i in range(search.columns[last - 1].matches, search.match_count):
        match = &search.matches[i]
        # One letter stands for too much to be taken for any one word.
        if match.personal and match.start == 0 and not (match.guessed and (sure or match.length == 1)):
            ranking.push_words(match, i, False)
    ranking.take(last, MOST_PERSONAL)
    return [(text, number) for text, _, number, _ in ranking.found.values()]


def is_exact(Search search not None, matches):
    """Whether these matches use no arc with a cost."""
    return all(number == NONE or match_at(search, number).cost == 0 for number in matches)


cdef const Match* match_at(Search search, Py_ssize_t number) except NULL:
    if not 0 <= number < <Py_ssize_t>search.match_count:
        raise ValueError("no such match")
    return &search.matches[number]


def syllables_of(Search search not None, Py_ssize_t number):
    """(syllable, first column, last column) for each arc of a match. Characters have none."""
    cdef const Match* match
    cdef const Arc* arc
    found = []
    while number != NONE:
        match = match_at(search, number)
        arc = &search.lattice.arcs[match.arc]
        if match.personal:
            found.append((search.personal.nodes[match.node].unit, arc.start, arc.end))
        elif match.kind == SYLLABLE:
            found.append((get(&search.lexicon.tries[0].units, match.node), arc.start, arc.end))
        number = match.shorter
    return found[::-1]


def next_words(Search search not None, size_t limit):
    """The likeliest words that the model has seen after the state where the search starts."""
    cdef Ranking ranking = Ranking(search)
    cdef const State* state = &search.hypotheses[0].state
    cdef uint32_t i, word, matched = 0
    if state.depth:
        for i in range(state.begin[0], state.end[0]):
            word = key_at(&search.model.levels[0].successors, i)
            if END_ID < word < min(search.model.size, <uint32_t>PERSONAL_WORD):
                ranking.push(score(search.model, state, word, &matched), word, NONE)
    ranking.take(0, limit)
    return list(ranking.found)
