"""Listing the words that the searched input starts with, for an input method's candidates.

Columns are counted from the search's origin, which is the end of the text already written.
"""

cimport cython
from libc.math cimport INFINITY, log10f, powf
from libc.stdint cimport uint32_t

from pinyin_lm.decoder._lattice cimport SLIP, SYLLABLE, Arc
from pinyin_lm.decoder._lexicon cimport PLACEHOLDER_COUNT, SURNAME, Trie, cost_at, entry_range
from pinyin_lm.decoder._matching cimport is_sure, misfit
from pinyin_lm.decoder._paths cimport to_str
from pinyin_lm.decoder._personal cimport PersonalWord, is_offered, is_users, with_habits
from pinyin_lm.decoder._ranking cimport Ranked, Ranking
from pinyin_lm.decoder._rescoring cimport mixed_score
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport (
    NONE, PERSONAL_WORD, Candidate, Hypothesis, Match, first_hypothesis, spelling,
)
from pinyin_lm.model._arrays cimport get
from pinyin_lm.model._ngrams cimport START_ID, UNKNOWN_ID, State, score

# Which matches to take, as bits.
cpdef enum Spelling:
    EXACT = 1
    FUZZY = 2  # spelt out, but with a fuzzy sound
    SHORTENED = 4
    MISTYPED = 8  # with a slip

# What a word is.
cpdef enum WordSource:
    TEXT  # none: the keys stay
    MODEL
    NAME  # a character of one
    PERSONAL

cdef enum:
    RESCORED = 32  # so many of the best get the character model and every path before them


@cython.final
cdef class Openings:
    """The words from the origin to one column, best first, until the search changes.

    Each is (score, (text, 0, column, match, word)). One that began before the origin has only
    the rest of its text. `unknown` takes the characters that the model has never seen instead.
    `opens_sentence` is the chance that the search began in the right state, and not after
    some unknown word. A `length` asks for so many syllables.
    """

    cdef Search search
    cdef Ranking leaders, others
    cdef uint32_t column
    cdef float opens_sentence
    cdef double floor
    cdef bint unknown

    def __cinit__(
        self, Search search not None, uint32_t column, int readings, float opens_sentence=1,
        bint unknown=False, int length=0, double floor=-INFINITY,
    ):
        cdef size_t end = <size_t>search.origin + column, i
        cdef const Match* match
        cdef Ranked item
        if not column or end >= search.column_count:
            raise ValueError("no such column")
        self.search, self.column, self.opens_sentence = search, column, opens_sentence
        self.unknown, self.floor, self.leaders, self.others = unknown, floor, Ranking(), Ranking()
        for i in range(search.columns[end - 1].matches, search.columns[end].matches):
            match = &search.matches[i]
            if match.start <= search.origin and match.kind == SYLLABLE and reading(search, match) & readings:
                if length in (0, match.length - <int>(search.origin - match.start)):
                    self.push_words(match, i)
        while self.others.size and self.leaders.size < RESCORED:
            item = self.others.pop()
            match = &search.matches[item.match]
            item.score = -INFINITY
            for i in range(first_hypothesis(search, match.start), search.columns[match.start].hypotheses):
                item.score = max(item.score, self.score_after(i, &item, True))
            self.leaders.push(item)

    def __iter__(self):
        return self

    def __next__(self):
        cdef const uint32_t* points
        cdef uint32_t size, written
        cdef Ranked best
        while self.leaders.size or self.others.size:
            best = self.leaders.pop() if self.leaders.size else self.others.pop()
            size = spelling(self.search, best.word, &points)
            written = self.search.origin - match_at(self.search, best.match).start
            if written < size and best.score >= self.floor:
                text = to_str(points + written, size - written)
                return best.score, (text, 0, self.column, best.match, best.word)
        raise StopIteration

    cdef int push_words(self, const Match* match, uint32_t number) except -1:
        cdef Search search = self.search
        cdef const Trie* trie = &search.lexicon.tries[0]
        cdef uint32_t source = first_hypothesis(search, match.start), begin, end, i, word
        cdef double needed = self.floor - search.hypotheses[source].step.score + match.cost
        cdef const PersonalWord* own
        if needed > 0:
            return 0
        if match.personal:
            word = 0 if self.unknown else search.personal.nodes[match.node].word
            while word:
                own = &search.personal.words[word]
                if is_offered(own) or is_opening(search, source, match, own):
                    self.push(source, Ranked(0, word | PERSONAL_WORD, number, 0))
                word = search.personal.words[word].following
            return 0
        entry_range(trie, match.node, &begin, &end)
        for i in range(begin, end):
            word = get(&trie.words, i)
            if word >= min(search.lexicon.names.firsts[<int>SURNAME], <uint32_t>PERSONAL_WORD):
                break
            if word >= search.model.size:
                if not self.unknown:
                    break
            elif self.unknown or search.model.unigrams[word] + search.reach < needed:
                continue
            self.push(source, Ranked(0, word, number, i))
        return 0

    cdef inline int push(self, uint32_t source, Ranked item) except -1:
        item.score = self.score_after(source, &item, False)
        return self.others.push(item)

    cdef inline double score_after(self, uint32_t source, const Ranked* item, bint in_full) noexcept:
        cdef const Match* match = &self.search.matches[item.match]
        cdef const State* state = &self.search.hypotheses[source].state
        cdef const PersonalWord* own = NULL
        cdef double total = self.search.hypotheses[source].step.score - match.cost
        cdef uint32_t token = <uint32_t>UNKNOWN_ID if self.unknown else item.word, matched = 0
        cdef Candidate candidate
        cdef float base
        if match.personal:
            own = &self.search.personal.words[item.word - PERSONAL_WORD]
            token = own.token
        else:
            total -= cost_at(&self.search.lexicon.tries[0], item.entry)
        if match.constrained:
            total -= misfit(
                self.search, match, item.word, own.tones if own else self.search.lexicon.tones_at(item.entry)
            )
            if total == -INFINITY:
                return total
        base = score(self.search.model, state, token, &matched)
        if in_full and not self.unknown:
            candidate.step.previous, candidate.step.word, candidate.step.arc = source, item.word, match.arc
            candidate.token, candidate.matched, candidate.word_score = token, matched, base
            base = mixed_score(self.search, &candidate)
        if self.opens_sentence < 1:
            base = log10f(
                self.opens_sentence * powf(10, base)
                + (1 - self.opens_sentence) * powf(10, self.search.model.unigrams[token])
            )
        if own:
            base = with_habits(self.search.personal, state, item.word - PERSONAL_WORD, base)
            if is_opening(self.search, source, match, own):
                base = log10f(powf(10, base) + own.opening)
        return total + base


cdef inline bint is_opening(
    Search search, uint32_t source, const Match* match, const PersonalWord* word
) noexcept:
    """Whether it is an everyday phrase, abbreviated or mistyped at the start of a clause."""
    cdef const State* state = &search.hypotheses[source].state
    cdef bint starts_clause = state.depth and state.words[0] == START_ID
    return word.opening > 0 and starts_clause and match.guessed


cdef inline Spelling reading(Search search, const Match* match) noexcept:
    if match.guessed:
        return MISTYPED if match.guessed & SLIP else SHORTENED
    if match.start == search.origin:
        return FUZZY if match.cost else EXACT
    # What it costs to run on from written text is no fuzzy sound.
    while match.shorter != NONE and search.lattice.arcs[match.arc].start >= search.origin:
        if search.lattice.arcs[match.arc].cost:
            return FUZZY
        match = &search.matches[match.shorter]
    return EXACT


cdef const Match* match_at(Search search, Py_ssize_t number) except NULL:
    if not 0 <= number < <Py_ssize_t>search.match_count:
        raise ValueError("no such match")
    return &search.matches[number]


def spellings_of(Search search not None, pieces):
    """The bits for how these pieces read their keys."""
    cdef int found = 0
    for piece in pieces:
        if piece[3] != NONE:
            found |= reading(search, match_at(search, piece[3]))
    return found


def source_of(Search search not None, int word):
    if word == NONE:
        return TEXT
    if word >= PERSONAL_WORD:
        if search.personal is None or <size_t>(word - PERSONAL_WORD) >= search.personal.word_count:
            raise ValueError("no such word")
        return PERSONAL if is_users(&search.personal.words[word - PERSONAL_WORD]) else MODEL
    return NAME if <uint32_t>word >= search.lexicon.names.firsts[<int>SURNAME] else MODEL


def is_spelt(Search search not None, uint32_t column):
    """Whether the keys up to a column are whole syllables."""
    cdef size_t end = <size_t>search.origin + column
    if not column or end >= search.column_count:
        return False
    return is_sure(search, search.columns[end - 1].arcs, search.columns[end].arcs)


def placeholder_score(Search search not None, uint32_t placeholder):
    """The score of the best path to the origin, and one placeholder after it."""
    cdef uint32_t matched = 0
    if search.column_count <= search.origin or placeholder >= PLACEHOLDER_COUNT:
        raise ValueError("no such placeholder")
    cdef uint32_t token = search.lexicon.placeholders[placeholder]
    cdef uint32_t source = first_hypothesis(search, search.origin)
    if token >= search.model.size or source >= search.hypothesis_count:
        return -INFINITY
    cdef const Hypothesis* before = &search.hypotheses[source]
    return before.step.score + score(search.model, &before.state, token, &matched)


def exact_word(Search search not None):
    """The best word that the whole input spells exactly, or None."""
    if search.column_count > <size_t>search.origin + 1:
        for _, piece in Openings(search, search.column_count - 1 - search.origin, EXACT):
            return piece[0]


def syllables_of(Search search not None, Py_ssize_t number):
    """(syllable, first column, last column, cost) for each arc of a match. Characters have none."""
    cdef const Match* match
    cdef const Arc* arc
    cdef uint32_t unit
    found = []
    while number != NONE:
        match = match_at(search, number)
        arc = &search.lattice.arcs[match.arc]
        if match.kind != SYLLABLE or arc.start < search.origin:
            break
        if match.personal:
            unit = search.personal.nodes[match.node].unit
        else:
            unit = get(&search.lexicon.tries[0].units, match.node)
        found.append((unit, arc.start - search.origin, arc.end - search.origin, arc.cost))
        number = match.shorter
    return found[::-1]
