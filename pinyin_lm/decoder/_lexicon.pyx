"""A model's lexicons."""

cimport cython
from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t

from pinyin_lm.model._network cimport open_network
from pinyin_lm.model._ngrams cimport Arrays, Ngrams, lower_bound


@cython.final
cdef class Lexicon:
    """Everything of a model that a search reads. Raises ValueError if the sections disagree."""

    def __cinit__(self, sections, Ngrams ngrams not None):
        cdef uint32_t size = 0
        self.ngrams = ngrams
        self.arrays = arrays = Arrays(sections, "")
        open_network(arrays, &self.network)
        self.open_trie("spoken", &self.tries[0])
        self.open_trie("written", &self.tries[1])
        self.spellings.text = <const uint32_t*>arrays.get("words.text", 4, &self.spellings.text_size)
        self.spellings.starts = <const uint32_t*>arrays.get("words.starts", 4, &size)
        if size <= ngrams.model.size:
            raise ValueError("its vocabulary does not match its n-grams")
        self.spellings.count = size - 1
        self.placeholders = <const uint32_t*>arrays.get_exactly(
            "words.placeholders", 4, PLACEHOLDER_COUNT
        )
        self.tones = <const uint32_t*>arrays.get_exactly("spoken.tones", 4, self.tries[0].entry_count)
        self.glyphs = <const uint32_t*>arrays.get("glyphs", 4, &self.glyph_count)
        self.syllables = (<const char*>arrays.get("syllables", 1, &size))[:size].decode().split()
        if len(self.syllables) >> SYLLABLE_BITS or not all(
            name.isascii() and name.isalpha() and name.islower() and len(name) <= 6
            for name in self.syllables
        ):
            raise ValueError("its syllables cannot be read")

    def characters(self):
        """For each code point, whether some word of the vocabulary has it."""
        cdef uint32_t end = min(self.spellings.starts[self.ngrams.model.size], self.spellings.text_size)
        cdef bytearray seen = bytearray(0x110000)
        cdef uint32_t i
        for i in range(end):
            seen[min(self.spellings.text[i], 0x10FFFFu)] = 1
        return seen

    cdef uint32_t word_of(self, const uint32_t* text, size_t size) noexcept nogil:
        """The number of the word that is written so, or UINT32_MAX."""
        cdef const Trie* trie = &self.tries[1]
        cdef uint32_t node = 0, begin, end
        cdef size_t i
        for i in range(size):
            child_range(trie, node, &begin, &end)
            node = lower_bound(trie.units, begin, end, <uint64_t>text[i] << RUN_BITS)
            if node == end or trie.units[node] >> RUN_BITS != text[i]:
                return UINT32_MAX
        entry_range(trie, node, &begin, &end)
        if begin == end or trie.entries[begin].word >= self.ngrams.model.size:
            return UINT32_MAX
        return trie.entries[begin].word

    cdef int open_trie(self, str name, Trie* trie) except -1:
        trie.units = <const uint32_t*>self.arrays.get(name + ".units", 4, &trie.node_count)
        if trie.node_count == 0:
            raise ValueError("a lexicon has no root")
        trie.links = <const Links*>self.arrays.get_exactly(
            name + ".links", sizeof(Links), trie.node_count + 1
        )
        trie.entries = <const Entry*>self.arrays.get(
            name + ".entries", sizeof(Entry), &trie.entry_count
        )
        return 0
