"""Choosing, from a hundred characters that may have been meant, the few that are worth decoding.

One is proposed if the character model prefers it, or if it makes a word with its neighbours. Both
tests estimate the change's `promise`:

promise = score of the new text - score of the text as written - cost of the confusion

Scores are base-10 log probabilities, so never above 0. `room` is the most that a change could gain
before its cost: the written text's score, negated. `hope` is an upper estimate of the promise while
some characters are still to be scored, so a change is dropped once its hope is too low.

Most of a text is right. One scan with the character model gives each place its `suspicion`, and
nothing is tried where that is low.
"""

cimport cython
from libc.stdint cimport int16_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS, is_ruled_out
from pinyin_lm.model._network cimport (
    END_SYMBOL, FIRST_PLACEHOLDER, MAX_WIDTH, PLANE, UNKNOWN_SYMBOL, Context, fill_hidden, mark_of,
    prefetch_rows, prefetch_symbol, push_symbol, start_context, symbol_of, symbol_score,
)
from pinyin_lm.correction._alphabet cimport DIGIT, IGNORED, LETTER, MISSING, SPACE, STOP
from pinyin_lm.correction._confusions cimport FIRST_POINT, POINTS, Confusions, entries_of
from pinyin_lm.proofreading._passage cimport Cell, Passage, Proposal, propose
from pinyin_lm.proofreading._prefixes cimport (
    ABSENT, NO_WORD, STEPS, Prefixes, extended, prefetch_key, value_of,
)

cdef enum:
    LOOK_AHEAD = 2  # characters whose scores a proposal may change
    FETCHED_AHEAD = 3
    MOST_HOPEFUL = 512  # choices for one character, which is more than the table has
    LONGEST_LEAD_IN = 8  # characters of a word, up to its wrong one

# In base 10. All were chosen by hand: more optimistic bounds propose more, and are slower.
cdef float BEST_SCORE = -0.75  # assumed for a character that is not yet scored
cdef float CONTEXT_LIFT = 1.5  # for a word, above its unigram
cdef float COMMON_WORD = -2.7  # the score of one, in its context
# For two confusions in a row, which are rare: the most that they may cost together, and how much more
# hope they need than one does.
cdef float PAIR_COST = 2.8, PAIR_DOUBT = 2.0
cdef float PAIR_SLACK = 0.5  # beyond PAIR_COST, so that a cheap confusion may go with a dearer one
cdef float CHEAP = 1.0  # the part of a cost that `cost_factor` leaves alone
cdef float COMMON_CHARACTER = 3.5  # the unigram cost of its commonest word
cdef float UNSEEN_SUSPICION = 1.5  # for the characters that would follow, at the end of a clause
cdef float CERTAIN = 100  # a promise that no other beats
cdef float RARE_CHARACTER_COST = 2.0
cdef float USUAL_SHARE = 0.65  # of its rarity, that a character costs when there is no network


cdef void sort_by_cost(Choice* choices, uint32_t count) noexcept nogil:
    """Shell's sort. Thousands of short lists are sorted, and `qsort` takes several times as long."""
    cdef uint32_t gap = 1, i, j
    cdef Choice moved
    while 3 * gap < count:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, count):
            moved, j = choices[i], i
            while j >= gap and choices[j - gap].cost > moved.cost:
                choices[j] = choices[j - gap]
                j -= gap
            choices[j] = moved
        gap //= 3


@cython.final
cdef class Proposer:
    """For one thread. `penalty` is added to each confusion's cost in the search."""

    def __cinit__(self, Passage passage not None, Confusions confusions not None, float penalty):
        self.passage, self.confusions, self.lexicon = passage, confusions, passage.search.lexicon
        self.penalty, self.cost_factor = penalty, 1
        self.network = &self.lexicon.network
        self.prefixes = Prefixes(self.lexicon)
        memset(self.no_memory, 0, sizeof(self.no_memory))

    def __dealloc__(self):
        free(self.seen)
        free(self.choices)

    def offer(self, size_t place, Py_UCS4 point, float cost):
        """One that is decoded whatever the model thinks of it."""
        if place < self.passage.size and not self.passage.cells[place].is_fixed:
            propose(&self.passage.cells[place], Proposal(point, cost + self.penalty, CERTAIN))

    def propose_between(self, size_t begin, size_t end):
        cdef size_t at, suspect = 0
        end = min(end + MAX_WORD_UNITS, self.passage.size)
        begin = self.passage.clause_start(min(begin, end), MAX_WORD_UNITS)
        reserve(&self.seen, &self.capacity, end - begin + 1, sizeof(Seen))
        with nogil:
            self.read(begin, end)
            self.weigh_suspicions()
            for at in range(self.size):
                if not self.seen[at].cell.is_fixed:
                    self.list_choices(self.seen[at].cell.point)
            for at in range(self.size):
                if self.network.size and self.seen[at].suspicion >= self.least_suspicion:
                    self.by_network(at)
                while suspect < self.size and (
                    suspect < at or self.seen[suspect].suspicion < self.least_suspicion
                ):
                    suspect += 1
                if suspect < at + LONGEST_LEAD_IN:
                    self.by_words(at)

    def surprisals(self, size_t begin, size_t end):
        """For each of these cells, its cost by the character model; 0 for a gap."""
        cdef size_t at
        end = min(end, self.passage.size)
        begin = min(begin, end)
        reserve(&self.seen, &self.capacity, end - begin + 1, sizeof(Seen))
        with nogil:
            self.read(begin, end)
        costs = [0.0] * (end - begin)
        for at in range(self.size):
            costs[self.seen[at].cell - self.passage.cells - begin] = -self.seen[at].score
        return costs

    cdef void read(self, size_t begin, size_t end) noexcept nogil:
        cdef Context context
        cdef Seen* seen
        cdef Cell* cell
        cdef size_t place
        start_context(&context)
        self.size = 0
        for place in range(begin, end):
            cell, seen = &self.passage.cells[place], &self.seen[self.size]
            if cell.role == SPACE and cell.joined_cost:
                start_context(&context)
            if cell.role >= IGNORED or (cell.role == LETTER and place and (cell - 1).role == LETTER):
                continue
            seen.cell, seen.context, seen.score = cell, context, -USUAL_SHARE * cell.rarity
            self.size += 1
            if not self.network.size:
                continue
            if cell.role == STOP:
                seen.symbol = mark_of(self.network, cell.point) if self.network.memories else END_SYMBOL
            elif cell.role > MISSING:
                seen.symbol = FIRST_PLACEHOLDER + cell.role - DIGIT
            else:
                seen.symbol = symbol_of(self.network, cell.point)
            push_symbol(&context, seen.symbol)
            if cell.role == STOP:
                start_context(&context)
        if self.network.size:
            self.score_all()

    cdef void score_all(self) noexcept nogil:
        """The text is known, so the rows that a character needs are fetched before its turn."""
        cdef size_t at
        for at in range(self.size):
            if at + FETCHED_AHEAD < self.size:
                prefetch_rows(self.network, &self.seen[at + FETCHED_AHEAD].context)
                prefetch_symbol(self.network, self.network.outputs, self.seen[at + FETCHED_AHEAD].symbol)
            self.seen[at].score = self.score(&self.seen[at].context, self.seen[at].symbol)

    cdef float score(self, const Context* context, uint32_t symbol) noexcept nogil:
        cdef int16_t hidden[MAX_WIDTH]
        fill_hidden(self.network, context, self.no_memory, hidden)
        return symbol_score(self.network, hidden, symbol) - RARE_CHARACTER_COST * (symbol == UNKNOWN_SYMBOL)

    cdef void weigh_suspicions(self) noexcept nogil:
        """A wrong character is a surprise, and so are the two that follow it."""
        cdef Seen* seen
        cdef size_t at
        for at in range(self.size):
            seen = &self.seen[at]
            seen.suspicion = -seen.score
            if at + 1 < self.size:
                seen.suspicion -= seen[1].score
            if at + 2 < self.size and seen[1].cell.role != STOP:
                seen.suspicion -= seen[2].score / 2
            else:
                seen.suspicion += UNSEEN_SUSPICION

    cdef int list_choices(self, uint32_t point) except -1 nogil:
        cdef const uint32_t* entries = NULL
        cdef uint32_t count = entries_of(self.confusions, point, &entries), i
        if not count or self.listed[point - FIRST_POINT].end:
            return 0
        reserve(&self.choices, &self.choice_capacity, self.choice_count + count, sizeof(Choice))
        cdef Choice* own = self.choices + self.choice_count
        for i in range(count):
            # An entry has the character above its two costs; see correction/confusions.py.
            own[i].point = entries[i] >> 16
            own[i].symbol = symbol_of(self.network, own[i].point) if self.network.size else 0
            own[i].cost = self.confusions.totals[entries[i] & 0xFFFF] + self.penalty
            own[i].rarity = max(self.prefixes.rarities[own[i].point] / <float>STEPS - COMMON_CHARACTER, 0)
        sort_by_cost(own, count)
        self.listed[point - FIRST_POINT] = Choices(self.choice_count, self.choice_count + count)
        self.choice_count += count
        return 0

    cdef inline uint32_t choices_at(self, size_t at, const Choice** choices) noexcept nogil:
        cdef const Cell* cell = self.seen[at].cell
        cdef uint32_t row = cell.point - <uint32_t>FIRST_POINT
        if cell.is_fixed or row >= POINTS:
            return 0
        choices[0] = self.choices + self.listed[row].begin
        return self.listed[row].end - self.listed[row].begin

    cdef void by_network(self, size_t at) noexcept nogil:
        """Each proposal is dropped as soon as the characters after it could not make up for it."""
        cdef const Seen* seen = &self.seen[at]
        cdef const Choice* hopeful[MOST_HOPEFUL]
        cdef uint32_t i, symbol
        cdef int16_t hidden[MAX_WIDTH]
        cdef size_t ahead = 0, step
        cdef float room = -seen.score, hope
        cdef Context context
        while ahead < LOOK_AHEAD and at + ahead + 1 < self.size and seen[ahead].cell.role != STOP:
            ahead += 1
            room += BEST_SCORE - seen[ahead].score
        cdef uint32_t count = self.list_hopeful(at, room + BEST_SCORE - self.least_promise, hopeful)
        if count:
            fill_hidden(self.network, &seen.context, self.no_memory, hidden)
        for i in range(count):
            if i + FETCHED_AHEAD < count:
                prefetch_symbol(self.network, self.network.outputs, hopeful[i + FETCHED_AHEAD].symbol)
            symbol, context = hopeful[i].symbol, seen.context
            if symbol == UNKNOWN_SYMBOL:
                continue
            hope = room - self.price(hopeful[i].cost) + symbol_score(self.network, hidden, symbol)
            for step in range(1, ahead + 1):
                if hope < self.least_promise:
                    break
                push_symbol(&context, symbol)
                symbol = seen[step].symbol
                hope += self.score(&context, symbol) - BEST_SCORE
            if hope >= self.least_promise:
                propose(seen.cell, Proposal(hopeful[i].point, hopeful[i].cost, hope))

    cdef inline uint32_t list_hopeful(self, size_t at, float room, const Choice** hopeful) noexcept nogil:
        """The choices that a place has room for, and their number."""
        cdef const Choice* choices = NULL
        cdef uint32_t count = 0, i
        for i in range(min(self.choices_at(at, &choices), <uint32_t>MOST_HOPEFUL)):
            if self.price(choices[i].cost) >= room:
                break
            hopeful[count] = &choices[i]
            count += self.handicap(&choices[i]) < room
        return count

    cdef void by_words(self, size_t start) noexcept nogil:
        """The words that begin here and differ from the text in one character, or in two in a row."""
        cdef Stem stem = Stem(start, start, min(start + MAX_WORD_UNITS, self.size), 0, 0)
        cdef size_t ahead
        cdef float hope
        while stem.at < stem.end and self.seen[stem.at].cell.role <= MISSING:
            stem.room -= self.seen[stem.at].score
            if self.seen[stem.at].suspicion >= self.least_suspicion:
                hope = stem.room + COMMON_WORD - self.least_promise
                for ahead in range(stem.at + 1, min(stem.at + 3, stem.end)):
                    hope -= self.seen[ahead].score * (self.seen[ahead].cell.role <= MISSING)
                self.change_one(&stem, hope)
                self.change_two(&stem, hope - PAIR_DOUBT)
            stem.key = extended(stem.key, self.seen[stem.at].cell.point)
            if stem.at > start and value_of(self.prefixes, stem.key) == ABSENT:
                return
            stem.at += 1

    cdef inline void change_one(self, const Stem* stem, float hope) noexcept nogil:
        """The choices are sifted first, so that the slots of those that remain are fetched together."""
        cdef const Choice* hopeful[MOST_HOPEFUL]
        cdef uint32_t count = 0, opening = self.seen[stem.start].cell.point, i
        cdef uint32_t following = self.point_at(stem, stem.at + 1)
        cdef bint is_first = stem.at == stem.start
        cdef uint64_t key
        cdef Proposal change
        for i in range(self.list_hopeful(stem.at, hope, hopeful)):
            hopeful[count] = hopeful[i]
            if is_first:
                count += self.may_open_word(hopeful[i].point, following)
            else:
                count += stem.at > stem.start + 1 or self.may_open_word(opening, hopeful[i].point)
        for i in range(count):
            key = extended(stem.key, hopeful[i].point)
            if is_first:
                key = extended(key, following)
            prefetch_key(self.prefixes, key)
            prefetch_key(self.prefixes, extended(key, self.point_at(stem, stem.at + 1 + is_first)))
        for i in range(count):
            change = Proposal(hopeful[i].point, hopeful[i].cost, 0)
            self.finish_word(stem, extended(stem.key, change.point), &change, 1)

    cdef inline uint32_t point_at(self, const Stem* stem, size_t at) noexcept nogil:
        return self.seen[at].cell.point if at < stem.end else 0

    cdef inline void change_two(self, const Stem* stem, float hope) noexcept nogil:
        cdef const Choice* firsts = NULL
        cdef const Choice* seconds = NULL
        cdef uint32_t second_count = self.choices_at(stem.at + 1, &seconds) if stem.at + 1 < stem.end else 0
        cdef uint32_t opening = self.seen[stem.start].cell.point, i, j
        cdef bint is_first = stem.at == stem.start
        cdef uint64_t key
        cdef Proposal changes[2]
        cdef float dearest = min(hope, CHEAP + (hope - CHEAP) / self.cost_factor)  # whose price is the hope
        dearest = min(dearest, PAIR_COST + 2 * self.penalty + PAIR_SLACK)
        for i in range(self.choices_at(stem.at, &firsts) if second_count else 0):
            if firsts[i].cost + seconds[0].cost >= dearest:
                break
            if self.handicap(&firsts[i]) + seconds[0].cost >= hope:
                continue
            if stem.at == stem.start + 1 and not self.may_open_word(opening, firsts[i].point):
                continue
            key = extended(stem.key, firsts[i].point)
            if not is_first and value_of(self.prefixes, key) == ABSENT:
                continue
            for j in range(second_count):
                if firsts[i].cost + seconds[j].cost >= dearest or seconds[j].cost >= PAIR_COST:
                    break
                if not is_first or self.may_open_word(firsts[i].point, seconds[j].point):
                    changes[0] = Proposal(firsts[i].point, firsts[i].cost, 0)
                    changes[1] = Proposal(seconds[j].point, seconds[j].cost, 0)
                    self.finish_word(stem, extended(key, seconds[j].point), changes, 2)

    cdef inline float price(self, float cost) noexcept nogil:
        """A quick scan asks more of a dear change, since its confidence would be low."""
        return max(cost, CHEAP + self.cost_factor * (cost - CHEAP))

    cdef inline float handicap(self, const Choice* choice) noexcept nogil:
        """What a place must have room for, if this choice is to be tried there."""
        return self.price(choice.cost) + self.rarity_factor * choice.rarity

    cdef inline bint may_open_word(self, uint32_t first, uint32_t second) noexcept nogil:
        """The lexicon's filter is much smaller than the table of prefixes, so it is asked first."""
        return first >= PLANE or not is_ruled_out(self.lexicon, self.lexicon.first_nodes[first], second)

    cdef inline void finish_word(
        self, const Stem* stem, uint64_t key, Proposal* changes, int count
    ) noexcept nogil:
        """`key` is of the text up to the changes' end. A word must have two characters or more."""
        cdef size_t at = stem.at + count
        cdef float room = stem.room - (self.seen[stem.at + 1].score if count == 2 else 0)
        cdef int value, i
        room -= self.price(changes[0].cost + (changes[1].cost if count == 2 else 0))
        while True:
            value = value_of(self.prefixes, key) if at > stem.start + 1 else <int>NO_WORD
            if value == ABSENT:
                return
            for i in range(count if value != NO_WORD else 0):
                changes[i].promise = room - value / <float>STEPS + CONTEXT_LIFT
                if changes[i].promise >= self.least_promise:
                    propose(self.seen[stem.at + i].cell, changes[i])
            if at == stem.end:
                return
            key = extended(key, self.seen[at].cell.point)
            room -= self.seen[at].score
            at += 1
