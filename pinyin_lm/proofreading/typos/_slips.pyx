"""Finding the typos that the table of confusions does not list, by the character model.

A change's `lift` is the score of the new text, with the next few characters, less the score of the
text as it is written. Scores are base-10 log probabilities. A change is dropped as soon as the
characters still to be scored could not bring its lift up to what its kind needs.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int16_t, uint16_t, uint32_t

from pinyin_lm.correction._alphabet cimport MISSING, STOP
from pinyin_lm.decoder._lexicon cimport (
    MAX_WORD_UNITS, SYLLABLE_BITS, Lexicon, Trie, child_range, cost_at, entry_range, spell,
)
from pinyin_lm.model._arrays cimport get, seek
from pinyin_lm.model._network cimport (
    MAX_WIDTH, UNKNOWN_SYMBOL, Context, fill_hidden, push_symbol, symbol_of, symbol_score,
)
from pinyin_lm.proofreading._passage cimport MAX_REWRITE
from pinyin_lm.proofreading._proposals cimport Proposer, Seen

cdef enum:
    LOOK_AHEAD = 3  # characters after a change, whose scores it may alter
    MOST_CHARACTERS = 1800  # that are tried as missing, or as meant
    MOST_KEPT = 8
    MOST_READINGS = 4

# By hand: higher bounds propose a little more, and are slower.
cdef float BEST_SCORE = -0.6  # assumed for a character that is not yet scored
cdef float LEAST_SURPRISE = 3.0  # of the character that a missing one precedes, or an unlisted one
cdef float RAREST_FILLER = -3.6  # its own score
cdef float RAREST_HOMOPHONE = -6.0  # a word's unigram score


# The characters with the greatest lifts so far, the greatest first.
cdef struct Shortlist:
    uint32_t points[MOST_KEPT]
    float lifts[MOST_KEPT]
    int count
    int size
    float least  # that another needs to get in


cdef inline void shortlist(Shortlist* kept, uint32_t point, float lift) noexcept nogil:
    if lift < kept.least:
        return
    kept.count = min(kept.count + 1, kept.size)
    cdef int i = kept.count - 1
    while i and kept.lifts[i - 1] < lift:
        kept.points[i], kept.lifts[i] = kept.points[i - 1], kept.lifts[i - 1]
        i -= 1
    kept.points[i], kept.lifts[i] = point, lift
    if kept.count == kept.size:
        kept.least = kept.lifts[kept.count - 1]


@cython.final
cdef class SlipFinder:
    """For one thread. It works on what `proposer` last read, by places of its passage.

    `characters` are those that may be missing, the commonest first. Each method that finds changes
    gives a list of their starts, ends and texts.
    """

    cdef Proposer proposer
    cdef Lexicon lexicon
    cdef uint32_t points[MOST_CHARACTERS]
    cdef uint16_t symbols[MOST_CHARACTERS]
    cdef int character_count

    def __cinit__(self, Proposer proposer not None, str characters not None):
        cdef Py_UCS4 point
        self.proposer, self.lexicon = proposer, proposer.lexicon
        for point in characters if self.has_character_model else "":
            if self.character_count < MOST_CHARACTERS and symbol_of(proposer.network, point):
                self.points[self.character_count] = point
                self.symbols[self.character_count] = symbol_of(proposer.network, point)
                self.character_count += 1

    @property
    def has_character_model(self):
        """Without one, every lift is 0."""
        return self.proposer.network.size > 0

    def extra(self, float least):
        """Characters without which the text reads better."""
        cdef size_t at
        return [
            (self.place_of(at), self.place_of(at) + 1, "")
            for at in range(self.proposer.size)
            if self.is_free_run(at, 1) and self.lift_of(at, 1, NULL, 0, least) >= least
        ]

    def swapped(self, float least):
        """Two characters in the wrong order, or one on the wrong side of two."""
        cdef uint32_t turned[MAX_REWRITE]
        cdef size_t at
        cdef int count, turn, i
        found = []
        for at in range(self.proposer.size):
            for count in range(2, 4):
                for turn in range(1, count if self.is_free_run(at, count) else 0):
                    for i in range(count):
                        turned[i] = self.proposer.seen[at + (i + turn) % count].cell.point
                    if self.lift_of(at, count, turned, count, least) >= least:
                        found.append((self.place_of(at), self.place_of(at) + count, text_of(turned, count)))
        return found

    def homophones(self, float least):
        """Words of two characters, for two that have the same readings."""
        cdef const Trie* trie = &self.lexicon.tries[0]
        cdef uint32_t firsts[MOST_READINGS]
        cdef uint32_t seconds[MOST_READINGS]
        cdef uint32_t points[MAX_WORD_UNITS]
        cdef uint32_t node, begin, end, entry, word
        cdef const Seen* seen
        cdef size_t at
        cdef int i, j
        found = []
        for at in range(self.proposer.size):
            seen = &self.proposer.seen[at]
            if not self.is_free_run(at, 2) or self.room_at(at, 2) < least:
                continue
            for i in range(self.readings_of(seen.cell.point, firsts)):
                for j in range(self.readings_of(seen[1].cell.point, seconds)):
                    node = spoken_child(trie, 0, firsts[i])
                    node = spoken_child(trie, node, seconds[j]) if node else 0
                    if not node:
                        continue
                    entry_range(trie, node, &begin, &end)
                    for entry in range(begin, end):
                        word = get(&trie.words, entry)
                        if word >= self.lexicon.ngrams.model.size:
                            continue
                        if self.lexicon.ngrams.model.unigrams[word] - cost_at(trie, entry) < RAREST_HOMOPHONE:
                            continue
                        if spell(&self.lexicon.spellings, word, points) != 2:
                            continue
                        if self.lift_of(at, 2, points, 2, least) >= least:
                            found.append((self.place_of(at), self.place_of(at) + 2, text_of(points, 2)))
        return found

    def fillers(self, size_t count, float least, int most, float least_suspicion, int tried):
        """At each place, at most `most` characters to put in the stead of `count`, which is 0 or 1.

        So many of the commonest are `tried`, whatever they sound and look like.
        """
        cdef const Seen* seen
        cdef size_t at
        found = []
        for at in range(self.proposer.size if count <= 1 else 0):
            seen = &self.proposer.seen[at]
            if seen.suspicion >= least_suspicion and -seen.score >= LEAST_SURPRISE:
                found += self.fillers_at(at, count, least, most, tried)
        return found

    def best_at(self, size_t start, size_t end, int most):
        """The `fillers` of one place, whatever their lifts."""
        cdef size_t at = self.seen_at(start)
        if at == self.proposer.size or not start <= end <= start + 1:
            return []
        return self.fillers_at(at, end - start, -INFINITY, most, MOST_CHARACTERS)

    def lift(self, size_t start, size_t end, str text not None):
        """Of any change of Chinese characters."""
        cdef uint32_t points[MAX_REWRITE]
        cdef size_t at = self.seen_at(start)
        cdef int i, length = len(text)
        if length > MAX_REWRITE or start > end or at + (end - start) > self.proposer.size:
            raise ValueError("the change is too long, or beyond what was read")
        if at == self.proposer.size:
            return 0.0
        for i in range(length):
            points[i] = ord(text[i])
        return self.lift_of(at, end - start, points, length, -INFINITY)

    def scores(self, size_t start, size_t end):
        """Of the characters and marks that are written there."""
        cdef size_t at
        return [self.proposer.seen[at].score for at in range(self.seen_at(start), self.seen_at(end))]

    def readings(self, Py_UCS4 point):
        """A character's syllables, without tones."""
        cdef uint32_t found[MOST_READINGS]
        cdef int i
        names = self.lexicon.syllables
        return [names[found[i]] for i in range(self.readings_of(point, found)) if found[i] < len(names)]

    cdef list fillers_at(self, size_t at, size_t count, float least, int most, int tried):
        cdef const Seen* seen = &self.proposer.seen[at]
        cdef size_t start = self.place_of(at)
        if seen.cell.is_fixed:
            if count or not at or (seen - 1).cell.is_fixed:
                return []
            start = self.place_of(at - 1) + 1  # next to the Chinese, and not beyond a gap
        cdef float room = self.room_at(at, count)
        if not self.character_count or room + BEST_SCORE < least:
            return []
        cdef Shortlist kept
        cdef float score
        cdef int16_t hidden[MAX_WIDTH]
        cdef int i
        kept.count, kept.size, kept.least = 0, min(max(most, 1), <int>MOST_KEPT), least
        with nogil:
            fill_hidden(self.proposer.network, &seen.context, self.proposer.no_memory, hidden)
            for i in range(min(self.character_count, tried)):
                score = symbol_score(self.proposer.network, hidden, self.symbols[i])
                if score >= RAREST_FILLER and room + score >= kept.least:
                    shortlist(&kept, self.points[i], self.lift_of(at, count, &self.points[i], 1, kept.least))
        return [(start, start + count, chr(kept.points[i])) for i in range(kept.count)]

    cdef float lift_of(
        self, size_t at, size_t count, const uint32_t* points, int length, float least
    ) noexcept nogil:
        """Of `points` in the place of `count` characters. Minus infinity if it cannot reach `least`."""
        if not self.proposer.network.size:
            return 0
        cdef Context context = self.proposer.seen[at].context
        cdef const Seen* after = &self.proposer.seen[at + count]
        cdef float hope = self.room_at(at, count) + length * BEST_SCORE
        cdef uint32_t symbol = UNKNOWN_SYMBOL
        cdef int i
        for i in range(length + self.ahead_of(at + count)):
            if hope < least:
                return -INFINITY
            symbol = symbol_of(self.proposer.network, points[i]) if i < length else after[i - length].symbol
            hope += self.proposer.score(&context, symbol) - BEST_SCORE
            push_symbol(&context, symbol)
        return hope

    cdef float room_at(self, size_t at, size_t count) noexcept nogil:
        """About the most that taking out `count` characters could lift the text."""
        cdef int ahead = self.ahead_of(at + count)
        cdef float room = ahead * BEST_SCORE
        cdef size_t i
        for i in range(at, at + count + ahead):
            room -= self.proposer.seen[i].score
        return room

    cdef int ahead_of(self, size_t at) noexcept nogil:
        """How many are scored from here on. The mark that ends a clause is the last."""
        cdef int count = 0
        while count < LOOK_AHEAD and at + count < self.proposer.size:
            count += 1
            if self.proposer.seen[at + count - 1].cell.role == STOP:
                break
        return count

    cdef bint is_free_run(self, size_t at, size_t count) noexcept nogil:
        """Whether so many Chinese characters stand side by side here, may all change, and are suspect."""
        cdef const Seen* seen = &self.proposer.seen[at]
        cdef size_t i
        if at + count > self.proposer.size:
            return False
        if max(seen.suspicion, seen[count - 1].suspicion) < self.proposer.least_suspicion:
            return False
        for i in range(count):
            if seen[i].cell.role > MISSING or seen[i].cell.is_fixed or seen[i].cell != seen.cell + i:
                return False
        return True

    cdef inline size_t place_of(self, size_t at) noexcept nogil:
        return self.proposer.seen[at].cell - self.proposer.passage.cells

    cdef size_t seen_at(self, size_t place) noexcept nogil:
        """The first that was seen at this place or later."""
        cdef size_t low = 0, high = self.proposer.size, middle
        while low < high:
            middle = (low + high) // 2
            if self.place_of(middle) < place:
                low = middle + 1
            else:
                high = middle
        return low

    cdef int readings_of(self, uint32_t point, uint32_t* found) noexcept nogil:
        cdef uint32_t at = seek(&self.lexicon.glyphs, 0, self.lexicon.glyphs.size, point << SYLLABLE_BITS)
        cdef int count = 0
        while count < MOST_READINGS and at < self.lexicon.glyphs.size:
            if get(&self.lexicon.glyphs, at) >> SYLLABLE_BITS != point:
                break
            found[count] = get(&self.lexicon.glyphs, at) & (1 << SYLLABLE_BITS) - 1
            count, at = count + 1, at + 1
        return count


cdef inline uint32_t spoken_child(const Trie* trie, uint32_t node, uint32_t syllable) noexcept nogil:
    """0 if there is none."""
    cdef uint32_t begin, end
    child_range(trie, node, &begin, &end)
    node = seek(&trie.units, begin, end, syllable)
    return node if node < end and get(&trie.units, node) == syllable else 0


cdef str text_of(const uint32_t* points, int count):
    cdef int i
    return "".join([chr(points[i]) for i in range(count)])
