"""A model's lexicons, which map runs of units to words.

There is one trie for syllables and one for characters. Both are read in place from the model's
file.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t

from pinyin_lm.model._arrays cimport Arrays, Field, get, seek
from pinyin_lm.model._network cimport PLANE, open_network
from pinyin_lm.model._ngrams cimport Ngrams

from pinyin_lm.model.fields import cost_steps

cdef enum:
    TONE_BITS = 31  # of a word's first syllable


@cython.final
cdef class Lexicon:
    """Everything of a model that a search reads. Raises ValueError if the sections disagree."""

    def __cinit__(self, sections, Ngrams ngrams not None):
        cdef uint32_t size = 0, begin, end, node
        self.ngrams = ngrams
        self.arrays = arrays = Arrays(sections, "")
        open_network(arrays, &self.network)
        self.open_trie("spoken", &self.tries[0])
        self.open_trie("written", &self.tries[1])
        child_range(&self.tries[1], 0, &begin, &end)
        for node in range(begin, min(end, <uint32_t>PLANE)):
            if get(&self.tries[1].units, node) < PLANE:
                self.first_nodes[get(&self.tries[1].units, node)] = node
        self.index_followers()
        self.spellings.points = arrays.field("words.points", "point", 0)
        self.spellings.starts = arrays.field("words.bounds", "start", ngrams.model.size + 1)
        self.open_names()
        self.placeholders = <const uint32_t*>arrays.get_exactly(
            "words.placeholders", 4, PLACEHOLDER_COUNT
        )
        self.tones = arrays.field("spoken.items", "tones", self.tries[0].words.size)
        if arrays.has("spoken.tone_sets"):
            self.tone_sets = <const uint32_t*>arrays.get("spoken.tone_sets", 4, &self.tone_set_count)
        self.glyphs = Field(NULL, 32, 0, 0, UINT32_MAX, 0)
        self.glyphs.data = <const uint8_t*>arrays.get("glyphs", 4, &self.glyphs.size)
        self.syllables = (<const char*>arrays.get("syllables", 1, &size))[:size].decode().split()
        if len(self.syllables) >> SYLLABLE_BITS or not all(
            name.isascii() and name.isalpha() and name.islower() and len(name) <= 6
            for name in self.syllables
        ):
            raise ValueError("its syllables cannot be read")

    cdef void index_followers(self) noexcept:
        cdef const Trie* trie = &self.tries[0]
        cdef uint32_t begin, end, node, child, group, syllable
        cdef Followers* followers
        child_range(trie, 0, &begin, &end)
        self.indexed_nodes = min(max(end, 1u) - 1, <uint32_t>INDEXED_SYLLABLES)
        for node in range(1, self.indexed_nodes + 1):
            child_range(trie, node, &child, &end)
            end = min(end, child + <uint32_t>INDEXED_SYLLABLES)  # whatever damage says
            for group in range(SYLLABLE_GROUPS):
                followers = &self.followers[node - 1][group]
                followers.first_node = child
                while child < end and get(&trie.units, child) >> 5 <= group:
                    syllable = get(&trie.units, child)
                    followers.bits |= 1u << (syllable & 31)
                    child += 1

    def filter_pairs(self):
        """Takes a few milliseconds, and speeds up the searches of characters."""
        cdef const Trie* trie = &self.tries[1]
        cdef uint32_t begin, last, end = 0, done, node, child, bit
        child_range(trie, 0, &begin, &last)
        for node in range(1, last):
            done = end  # so that damage cannot make the ranges overlap
            child_range(trie, node, &begin, &end)
            end = max(end, done)
            for child in range(max(begin, done), end):
                bit = pair_bit(node, get(&trie.units, child))
                self.pairs[bit >> 3] |= 1 << (bit & 7)
        self.filtered_nodes = max(last, 1u) - 1

    def characters(self):
        """For each code point, whether some word of the vocabulary has it."""
        cdef uint32_t end = min(
            get(&self.spellings.starts, self.ngrams.model.size), self.spellings.points.size
        )
        cdef bytearray seen = bytearray(0x110000)
        cdef uint32_t i
        for i in range(end):
            seen[min(get(&self.spellings.points, i), 0x10FFFFu)] = 1
        return seen

    def word_cost(self, str text not None):
        """-log10 P(word) with no context; infinite if there is no such word."""
        cdef uint32_t points[MAX_WORD_UNITS]
        cdef size_t size = len(text), i
        if not 0 < size <= MAX_WORD_UNITS:
            return INFINITY
        for i in range(size):
            points[i] = ord(text[i])
        cdef uint32_t word = self.word_of(points, size)
        return INFINITY if word == UINT32_MAX else -self.ngrams.model.unigrams[word]

    def readings(self, Py_UCS4 character):
        """A character's syllables by number: each with its cost as a word, and its tones as bits.

        The cost is infinite for a reading that it has only inside longer words.
        """
        cdef const Trie* trie = &self.tries[0]
        cdef uint32_t point = character, syllable, node, begin, end, entry, word
        cdef uint32_t at = seek(&self.glyphs, 0, self.glyphs.size, point << SYLLABLE_BITS)
        cdef uint32_t points[MAX_WORD_UNITS]
        found = {}
        while at < self.glyphs.size and get(&self.glyphs, at) >> SYLLABLE_BITS == point:
            syllable = get(&self.glyphs, at) & (1 << SYLLABLE_BITS) - 1
            at += 1
            if syllable >= <uint32_t>len(self.syllables):
                continue
            found[syllable] = INFINITY, 0
            child_range(trie, 0, &begin, &end)
            node = seek(&trie.units, begin, end, syllable)
            if node == end or get(&trie.units, node) != syllable:
                continue
            entry_range(trie, node, &begin, &end)
            for entry in range(begin, end):
                word = get(&trie.words, entry)
                if word < self.names.firsts[<int>SURNAME] and spell(&self.spellings, word, points) == 1:
                    if points[0] == point:
                        found[syllable] = cost_at(trie, entry), self.tones_at(entry) & TONE_BITS
        return found

    cdef uint32_t word_of(self, const uint32_t* text, size_t size) noexcept nogil:
        """The number of the word that is written so, or UINT32_MAX."""
        cdef const Trie* trie = &self.tries[1]
        cdef uint32_t node = 0, begin, end
        cdef size_t i
        for i in range(size):
            node = self.written_child(node, text[i])
            if not node:
                return UINT32_MAX
        entry_range(trie, node, &begin, &end)
        if begin == end or get(&trie.words, begin) >= self.ngrams.model.size:
            return UINT32_MAX
        return get(&trie.words, begin)

    cdef inline uint32_t written_child(self, uint32_t node, uint32_t point) noexcept nogil:
        """0 if there is none."""
        cdef uint32_t begin, end
        if node == 0 and point < PLANE and self.first_nodes[point]:
            return self.first_nodes[point]
        child_range(&self.tries[1], node, &begin, &end)
        node = seek(&self.tries[1].units, begin, end, point)
        return node if node < end and get(&self.tries[1].units, node) == point else 0

    cdef uint32_t tones_at(self, uint32_t entry) noexcept nogil:
        cdef uint32_t tones = get(&self.tones, entry)
        if self.tone_sets == NULL:
            return tones
        return self.tone_sets[tones] if tones < self.tone_set_count else 0

    cdef int open_trie(self, str name, Trie* trie) except -1:
        nodes, items = name + ".nodes", name + ".items"
        trie.children = self.arrays.field(nodes, "children", 2)
        trie.entries = self.arrays.field(nodes, "entries", trie.children.size)
        trie.node_count = trie.children.size - 1
        trie.units = self.arrays.field(nodes, "unit", trie.node_count)
        trie.runs = self.arrays.field(nodes, "run", trie.node_count)
        trie.words = self.arrays.field(items, "word", 0)
        trie.costs = self.arrays.field(items, "cost", trie.words.size)
        trie.bounds = self.arrays.field(items, "bound", trie.words.size)
        trie.cost_step, trie.bound_step = cost_steps(self.arrays.sections)
        return 0

    cdef int open_names(self) except -1:
        cdef int part
        for part in range(<int>NAME_PARTS):
            self.names.tokens[part] = self.names.firsts[part] = UINT32_MAX
        if self.arrays.has("words.names"):
            self.names = (<const Names*>self.arrays.get_exactly("words.names", sizeof(Names), 1))[0]
            for part in range(<int>NAME_PARTS):
                if not self.names.tokens[part] < self.ngrams.model.size <= self.names.firsts[part]:
                    raise ValueError("its names do not match its vocabulary")
        return 0
