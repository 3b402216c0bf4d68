"""Choosing, from a hundred characters that may have been meant, the few that are worth decoding.

One is proposed if the character model prefers it, or if it makes a word with its neighbours. Both
tests estimate the change's `promise`:

promise = score of the new text - score of the text as written - cost of the confusion

Scores are base-10 log probabilities, so never above 0. `room` is the most that a change could gain
before its cost: the written text's score, negated. `hope` is an upper estimate of the promise while
some characters are still to be scored, so a change is dropped once its hope is too low.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, int16_t, uint32_t
from libc.stdlib cimport free
from libc.string cimport memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS, child_range, entry_range
from pinyin_lm.model._arrays cimport get
from pinyin_lm.model._network cimport (
    END_SYMBOL, FIRST_PLACEHOLDER, MAX_WIDTH, PLANE, UNKNOWN_SYMBOL, Context, fill_hidden, mark_of,
    push_symbol, start_context, symbol_of, symbol_score,
)
from pinyin_lm.correction._alphabet cimport DIGIT, IGNORED, LETTER, MISSING, SPACE, STOP
from pinyin_lm.correction._confusions cimport Confusions, entries_of
from pinyin_lm.proofreading._passage cimport Cell, Passage, Proposal, propose

cdef enum:
    LOOK_AHEAD = 2  # characters whose scores a proposal may change
    LIKELY = 64  # confusions of a character, that are tried in pairs

# In base 10. All were chosen by hand: more optimistic bounds propose more, and are slower.
cdef float LEAST_PROMISE = 0
cdef float LEAST_COST = 0.5  # assumed for a confusion whose cost is not yet known
cdef float BEST_SCORE = -0.75  # assumed for a character that is not yet scored
cdef float CONTEXT_LIFT = 1.5  # for a word, above its unigram
cdef float COMMON_WORD = -2.7  # the score of one, in its context
# For two confusions in a row, which are rare: the most that they may cost together, and how much more
# hope they need than one does.
cdef float PAIR_COST = 2.8, PAIR_DOUBT = 2.0
cdef float PAIR_SLACK = 0.5  # beyond PAIR_COST, so that a cheap confusion may go with a dearer one
cdef float CERTAIN = 100  # a promise that no other beats
cdef float RARE_CHARACTER_COST = 2.0
cdef float USUAL_SHARE = 0.65  # of its rarity, that a character costs when there is no network


@cython.final
cdef class Proposer:
    """For one thread. `penalty` is added to each confusion's cost in the search."""

    def __cinit__(self, Passage passage not None, Confusions confusions not None):
        cdef uint32_t begin, end, node, below, bit
        self.passage, self.confusions, self.lexicon = passage, confusions, passage.search.lexicon
        self.network = &self.lexicon.network
        self.trie = &self.lexicon.tries[1]  # the one over characters; the first is over syllables
        memset(self.no_memory, 0, sizeof(self.no_memory))
        end = 0
        for node in range(self.trie.node_count):
            below = end  # so that damage cannot make the ranges overlap
            child_range(self.trie, node, &begin, &end)
            end = max(end, below)
            for below in range(max(begin, below), end):
                bit = self.bit_of(node, get(&self.trie.units, below))
                self.edges[bit >> 3] |= 1 << (bit & 7)

    def __dealloc__(self):
        free(self.seen)

    def offer(self, size_t place, Py_UCS4 point, float cost):
        """One that is decoded whatever the model thinks of it."""
        if place < self.passage.size and not self.passage.cells[place].is_fixed:
            propose(&self.passage.cells[place], Proposal(point, cost + self.penalty, CERTAIN))

    def propose_between(self, size_t begin, size_t end):
        cdef size_t at
        end = min(end + MAX_WORD_UNITS, self.passage.size)
        begin = self.passage.clause_start(min(begin, end), MAX_WORD_UNITS)
        reserve(&self.seen, &self.capacity, end - begin + 1, sizeof(Seen))
        with nogil:
            self.read(begin, end)
            for at in range(self.size):
                if self.network.size and not self.seen[at].cell.is_fixed:
                    self.by_network(at)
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
            seen.score = self.score(&context, seen.symbol)
            push_symbol(&context, seen.symbol)
            if cell.role == STOP:
                start_context(&context)

    cdef float score(self, const Context* context, uint32_t symbol) noexcept nogil:
        cdef int16_t hidden[MAX_WIDTH]
        fill_hidden(self.network, context, self.no_memory, hidden)
        return symbol_score(self.network, hidden, symbol) - RARE_CHARACTER_COST * (symbol == UNKNOWN_SYMBOL)

    cdef void by_network(self, size_t at) noexcept nogil:
        """Each proposal is dropped as soon as the characters after it could not make up for it."""
        cdef const Seen* seen = &self.seen[at]
        cdef const uint32_t* entries = NULL
        cdef uint32_t count = entries_of(self.confusions, seen.cell.point, &entries), i, symbol
        cdef int16_t hidden[MAX_WIDTH]
        cdef size_t ahead = 0, step
        cdef float room = -seen.score, hope, cost
        cdef Context context
        while ahead < LOOK_AHEAD and at + ahead + 1 < self.size and seen[ahead].cell.role != STOP:
            ahead += 1
            room += BEST_SCORE - seen[ahead].score
        if room + BEST_SCORE - LEAST_COST - self.penalty < LEAST_PROMISE:
            return
        fill_hidden(self.network, &seen.context, self.no_memory, hidden)
        for i in range(count):
            # An entry has the character above its two costs; see correction/confusions.py.
            cost = self.confusions.totals[entries[i] & 0xFFFF] + self.penalty
            symbol = symbol_of(self.network, entries[i] >> 16)
            if room + BEST_SCORE - cost < LEAST_PROMISE or symbol == UNKNOWN_SYMBOL:
                continue
            hope, context = room - cost + symbol_score(self.network, hidden, symbol), seen.context
            for step in range(1, ahead + 1):
                if hope < LEAST_PROMISE:
                    break
                push_symbol(&context, symbol)
                symbol = seen[step].symbol
                hope += self.score(&context, symbol) - BEST_SCORE
            if hope >= LEAST_PROMISE:
                propose(seen.cell, Proposal(entries[i] >> 16, cost, hope))

    cdef inline uint32_t child(self, uint32_t node, uint32_t point) noexcept nogil:
        if node == 0 and point < PLANE:
            return self.lexicon.first_nodes[point]
        cdef uint32_t bit = self.bit_of(node, point)
        return self.lexicon.written_child(node, point) if self.edges[bit >> 3] >> (bit & 7) & 1 else 0

    cdef inline uint32_t bit_of(self, uint32_t node, uint32_t point) noexcept nogil:
        """A node's bits lie within one cache line."""
        return (node * 0x9E3779B1u >> 32 - EDGE_BITS) ^ (point * 0x85EBCA6Bu >> 23)

    cdef void by_words(self, size_t start) noexcept nogil:
        """The words that begin here and differ from the text in one character, or in two in a row."""
        cdef const uint32_t* entries = NULL
        cdef Proposal likely[LIKELY]
        cdef uint32_t node = 0, first, second, count, pairs, i, j
        cdef size_t at, end = min(start + MAX_WORD_UNITS, self.size), ahead
        cdef float room = 0, hope, for_two, lead
        cdef Proposal changes[2]
        for at in range(start, end):
            if self.seen[at].cell.role > MISSING:
                return
            room -= self.seen[at].score
            hope = room + COMMON_WORD - LEAST_PROMISE
            for ahead in range(at + 1, min(at + 3, end)):
                hope -= self.seen[ahead].score * (self.seen[ahead].cell.role <= MISSING)
            count = self.entries_at(at, &entries) if hope > LEAST_COST + self.penalty else 0
            for_two = min(hope - PAIR_DOUBT, PAIR_COST + 2 * self.penalty + PAIR_SLACK)
            pairs = self.likely_at(at + 1, likely, for_two - self.penalty) if count and at + 1 < end else 0
            for i in range(count):
                changes[0] = self.proposal_of(entries[i])
                first = self.child(node, changes[0].point) if changes[0].cost < hope else 0
                if not first:
                    continue
                self.finish_word(first, at, end, changes, 1, room - changes[0].cost, node != 0)
                for j in range(pairs):
                    if changes[0].cost + likely[j].cost >= for_two:
                        break
                    second, changes[1] = self.child(first, likely[j].point), likely[j]
                    if second:
                        lead = room - self.seen[at + 1].score - changes[0].cost - changes[1].cost
                        self.finish_word(second, at, end, changes, 2, lead, True)
            node = self.child(node, self.seen[at].cell.point)
            if not node:
                return

    cdef inline Proposal proposal_of(self, uint32_t entry) noexcept nogil:
        return Proposal(entry >> 16, self.confusions.totals[entry & 0xFFFF] + self.penalty, 0)

    cdef inline uint32_t entries_at(self, size_t at, const uint32_t** entries) noexcept nogil:
        cdef const Cell* cell = self.seen[at].cell
        return 0 if cell.is_fixed else entries_of(self.confusions, cell.point, entries)

    cdef inline uint32_t likely_at(self, size_t at, Proposal* likely, float most) noexcept nogil:
        """The confusions below a cost, the cheapest first."""
        cdef const uint32_t* entries = NULL
        cdef uint32_t count = 0, i, j
        cdef Proposal new
        for i in range(self.entries_at(at, &entries) if most > LEAST_COST else 0):
            new = self.proposal_of(entries[i])
            if new.cost < min(most, PAIR_COST) and count < LIKELY:
                j, count = count, count + 1
                while j and likely[j - 1].cost > new.cost:
                    likely[j] = likely[j - 1]
                    j -= 1
                likely[j] = new
        return count

    cdef inline void finish_word(
        self, uint32_t node, size_t first, size_t end, Proposal* changes, int count, float room, bint is_long
    ) noexcept nogil:
        cdef size_t at = first + count
        cdef uint32_t begin, last, word
        cdef int i
        while node:
            entry_range(self.trie, node, &begin, &last)
            word = get(&self.trie.words, begin) if is_long and begin < last else UINT32_MAX
            for i in range(count if word < self.lexicon.ngrams.model.size else 0):
                changes[i].promise = room + self.lexicon.ngrams.model.unigrams[word] + CONTEXT_LIFT
                if changes[i].promise >= LEAST_PROMISE:
                    propose(self.seen[first + i].cell, changes[i])
            if at == end:
                return
            node, is_long = self.child(node, self.seen[at].cell.point), True
            room -= self.seen[at].score
            at += 1
