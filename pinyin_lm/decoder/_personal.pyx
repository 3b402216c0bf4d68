"""The personal lexicon: a user's own words and habits, which a search adds to the model's."""

cimport cython
from libc.math cimport powf
from libc.stdint cimport UINT32_MAX, int64_t, uint32_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport CHARACTER, SYLLABLE
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS, Lexicon, Trie, child_range, cost_at, entry_range
from pinyin_lm.model._arrays cimport get, seek
from pinyin_lm.model._ngrams cimport START_ID, UNKNOWN_ID

cdef float LEAST_PROBABILITY = 1e-9  # of a word whose uses have faded
cdef uint32_t LATIN_PLACEHOLDER = 1
cdef float LEAST_UNIGRAM = -7  # below it, a word's rarity says little of how context treats it

cpdef enum Field:
    LISTED
    STOCK
    OPENING


@cython.final
cdef class PersonalLexicon:
    """It only grows, so a search's references into it stay valid. Its searches must hold the GIL
    if another thread may add to it.
    """

    def __cinit__(self, Lexicon lexicon not None, mixture=None, bint spoken=False):
        """With no mixture it counts no uses, and unless it is `spoken` its units are code points."""
        self.lexicon, self.kind = lexicon, SYLLABLE if mixture or spoken else CHARACTER
        self.mixture = Mixture(1, 1, 0, 1, 0, 1, 0, 0, 0, 0, 1, 1)
        if mixture:
            self.mixture = mixture._asdict()
        reserve(&self.nodes, &self.node_capacity, 1, sizeof(PersonalNode))
        self.nodes[0] = PersonalNode(0, 0, 0, 0, 0)
        self.node_count = self.word_count = self.version = 1
        self.tally_of(UNKNOWN_ID, 0)
        self.widen_slots()

    def __dealloc__(self):
        free(self.nodes)
        free(self.slots)
        free(self.words)
        free(self.text)
        free(self.pairs)

    def set_time(self, int64_t now):
        """Uses fade by this clock."""
        self.version += now != self.now
        self.now = now

    def put(self, str text not None, list units not None, float probability):
        """Add a word with one syllable for each character, or change its least probability."""
        if not 0 < probability <= 1:
            raise ValueError("a word has a probability")
        cdef Py_ssize_t number = self.number_of(text, units)
        self.words[number].least = probability
        self.version += 1

    def put_all(self, rows, dict numbers not None, int field):
        """Rows of a text, its reading and a probability, which goes to that `Field` of the word.

        `numbers` gives the unit of each part of a reading. A word with another part is left out.
        """
        cdef PersonalWord* word
        cdef str text, reading
        cdef float probability
        cdef Py_ssize_t number
        for text, reading, probability in rows:
            units = [numbers.get(name) for name in reading.split()]
            if None in units or not 0 < len(units) == len(text) <= MAX_WORD_UNITS or not 0 < probability <= 1:
                continue
            number = self.number_of(text, units)
            word = &self.words[number]
            if field == LISTED:
                word.least = probability
            elif field == STOCK:
                word.stock = probability
            else:
                word.opening = probability
        self.version += 1

    def remove(self, str text not None, list units not None):
        """Take the word off the user's list. Its uses are taken back with `put_uses`."""
        cdef Py_ssize_t number = self.number_of(text, units, False)
        if number:
            self.words[number].least = 0
            self.words[number].uses = Tally(0, 0, 0)
            self.version += 1

    def put_uses(
        self, str before not None, str text not None, list units not None, tuple old, tuple new not None
    ):
        """Count a word's uses after another, which is empty at the start of a clause.

        They are (lasting, recent, time). `old` is what was last put for these words, or None.
        """
        cdef uint32_t points[MAX_WORD_UNITS]
        cdef uint32_t number = self.number_of(text, units), token = START_ID
        cdef size_t size = min(len(before), MAX_WORD_UNITS), i
        cdef Tally uses
        for i in range(size):
            points[i] = ord(before[len(before) - size + i])
        if size:
            token = self.last_token(points, size)
        for sign, counts in ((-1, old), (1, new)):
            if counts is not None:
                uses = Tally(counts[0], counts[1], counts[2])
                self.add(self.tally_of(token, number), uses, sign)
                self.add(self.tally_of(token, 0), uses, sign)
                self.add(&self.words[number].uses, uses, sign)
                self.add(&self.uses, uses, sign)
        self.version += 1

    cdef void add(self, Tally* tally, Tally more, float sign) noexcept:
        cdef int64_t time = max(tally.time, more.time)
        cdef float slow = self.mixture.half_life, fast = self.mixture.recent_half_life
        cdef int64_t age = time - tally.time, other = time - more.time
        tally.lasting = max(faded(tally.lasting, age, slow) + sign * faded(more.lasting, other, slow), 0)
        tally.recent = max(faded(tally.recent, age, fast) + sign * faded(more.recent, other, fast), 0)
        tally.time = time

    cdef void weigh(self, PersonalWord* word) noexcept nogil:
        cdef const Mixture* mix = &self.mixture
        cdef int64_t age = self.now - word.uses.time, idle = self.now - self.uses.time
        cdef float unigram, own = (
            mix.lasting_weight * faded(word.uses.lasting, age, mix.half_life)
            / (faded(self.uses.lasting, idle, mix.half_life) + mix.lasting_prior)
            + mix.recent_weight * faded(word.uses.recent, age, mix.recent_half_life)
            / (faded(self.uses.recent, idle, mix.recent_half_life) + mix.recent_prior)
        )
        word.share = max(word.least, word.stock, LEAST_PROBABILITY)
        word.share += own * (mix.known_share if word.in_model else mix.new_share)
        if word.in_model:
            unigram = max(self.lexicon.ngrams.model.unigrams[word.token] - word.reading_cost, LEAST_UNIGRAM)
            word.lift = powf(1 + own * powf(10, -unigram), mix.lift_exponent)
        word.version = self.version

    cdef Py_ssize_t number_of(self, str text, list units, bint adds=True) except -1:
        """A word that is new is added, or else is 0."""
        cdef size_t size = len(text), i
        if not 0 < size == <size_t>len(units) <= MAX_WORD_UNITS:
            raise ValueError("a word has a syllable for each character")
        if self.word_count >> 25:
            raise MemoryError()
        cdef uint32_t node = 0, number
        for unit in units:
            node = self.child(node, unit)
        reserve(&self.text, &self.text_capacity, self.text_size + size, sizeof(uint32_t))
        cdef uint32_t* points = self.text + self.text_size
        for i in range(size):
            points[i] = ord(text[i])
        number = self.nodes[node].word
        while number:
            if memcmp(self.text + self.words[number].text, points, size * sizeof(uint32_t)) == 0:
                return number
            number = self.words[number].following
        if not adds:
            return 0
        reserve(&self.words, &self.word_capacity, self.word_count + 1, sizeof(PersonalWord))
        cdef PersonalWord* word = &self.words[self.word_count]
        memset(word, 0, sizeof(PersonalWord))
        word.text, word.size, word.following = self.text_size, size, self.nodes[node].word
        word.token = self.last_token(points, size)
        self.find_reading(word, units)
        self.nodes[node].word = self.word_count
        self.word_count += 1
        self.text_size += size
        return self.word_count - 1

    cdef uint32_t last_token(self, const uint32_t* text, size_t size) noexcept:
        """The longest word of the model that ends the text."""
        cdef uint32_t token
        cdef size_t i
        for i in range(size):
            token = self.lexicon.word_of(text + i, size - i)
            if token != UINT32_MAX:
                return token
        token = self.lexicon.placeholders[LATIN_PLACEHOLDER]
        is_latin = size and c"a" <= text[size - 1] | 0x20 <= c"z"
        return token if is_latin and token < self.lexicon.ngrams.model.size else <uint32_t>UNKNOWN_ID

    cdef void find_reading(self, PersonalWord* word, list units) noexcept:
        cdef const Trie* trie = &self.lexicon.tries[self.kind]
        cdef uint32_t node = 0, unit, begin, end, entry
        for unit in units:
            child_range(trie, node, &begin, &end)
            node = seek(&trie.units, begin, end, unit)
            if node == end or get(&trie.units, node) != unit:
                return
        entry_range(trie, node, &begin, &end)
        for entry in range(begin, end):
            if get(&trie.words, entry) == word.token != UNKNOWN_ID:
                word.in_model, word.reading_cost = True, cost_at(trie, entry)
                word.tones = self.lexicon.tones_at(entry) if self.kind == SYLLABLE else 0
                return

    cdef Tally* tally_of(self, uint32_t token, uint32_t word) except NULL:
        cdef size_t capacity = max(2 * self.pair_capacity, <size_t>64), i
        cdef Pair* pair
        if 2 * self.pair_count >= self.pair_capacity:
            pair = <Pair*>calloc(capacity, sizeof(Pair))
            if pair == NULL:
                raise MemoryError()
            for i in range(self.pair_capacity):
                if self.pairs[i].key:
                    pair_slot(pair, capacity, self.pairs[i].key)[0] = self.pairs[i]
            free(self.pairs)
            self.pairs, self.pair_capacity = pair, capacity
        pair = pair_slot(self.pairs, self.pair_capacity, pair_key(token, word))
        self.pair_count += pair.key == 0
        pair.key = pair_key(token, word)
        return &pair.uses

    cdef Py_ssize_t child(self, uint32_t node, uint32_t unit) except -1:
        reserve(&self.nodes, &self.node_capacity, self.node_count + 1, sizeof(PersonalNode))
        if 2 * self.node_count >= self.slot_capacity:
            self.widen_slots()
        cdef uint32_t* slot = node_slot(self, node, unit)
        if not slot[0]:
            self.nodes[self.node_count] = PersonalNode(unit, 0, self.nodes[node].child, 0, node)
            slot[0] = self.nodes[node].child = self.node_count
            self.node_count += 1
        return slot[0]

    cdef int widen_slots(self) except -1:
        cdef size_t capacity = max(2 * self.slot_capacity, <size_t>64), node
        cdef uint32_t* slots = <uint32_t*>calloc(capacity, sizeof(uint32_t))
        if slots == NULL:
            raise MemoryError()
        free(self.slots)
        self.slots, self.slot_capacity = slots, capacity
        for node in range(1, self.node_count):
            node_slot(self, self.nodes[node].parent, self.nodes[node].unit)[0] = node
        return 0

    cdef uint32_t spell(self, uint32_t word, const uint32_t** text) noexcept nogil:
        text[0] = self.text
        if not 0 < word < self.word_count:
            return 0
        text[0] += self.words[word].text
        return self.words[word].size
