"""The personal lexicon."""

cimport cython
from libc.stdint cimport UINT32_MAX, uint32_t
from libc.stdlib cimport free
from libc.string cimport memcmp

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS, Lexicon
from pinyin_lm.model._ngrams cimport UNKNOWN_ID


@cython.final
cdef class PersonalLexicon:
    """It only grows, so a search's references into it stay valid. It is for one thread."""

    def __cinit__(self, Lexicon lexicon not None):
        self.lexicon = lexicon
        reserve(&self.nodes, &self.node_capacity, 1, sizeof(PersonalNode))
        self.nodes[0] = PersonalNode(0, 0, 0, 0)
        self.node_count = self.word_count = 1

    def __dealloc__(self):
        free(self.nodes)
        free(self.words)
        free(self.text)

    def put(self, str text not None, list units not None, float probability):
        """Add a word with one syllable for each character, or change its probability."""
        cdef size_t size = len(text), i
        if not 0 < size == <size_t>len(units) <= MAX_WORD_UNITS or not 0 < probability <= 1:
            raise ValueError("a word has a syllable for each character, and a probability")
        if self.word_count >> 25:
            raise MemoryError()
        cdef uint32_t node = 0, number, token = UINT32_MAX
        for unit in units:
            node = self.child(node, unit)
        reserve(&self.text, &self.text_capacity, self.text_size + size, sizeof(uint32_t))
        cdef uint32_t* points = self.text + self.text_size
        for i in range(size):
            points[i] = ord(text[i])
        number = self.nodes[node].word
        while number:
            if memcmp(self.text + self.words[number].text, points, size * sizeof(uint32_t)) == 0:
                self.words[number].probability = probability
                return
            number = self.words[number].following
        for i in range(size):
            token = self.lexicon.word_of(points + i, size - i)
            if token != UINT32_MAX:
                break
        reserve(&self.words, &self.word_capacity, self.word_count + 1, sizeof(PersonalWord))
        self.words[self.word_count] = PersonalWord(
            self.text_size, size, self.nodes[node].word,
            <uint32_t>UNKNOWN_ID if token == UINT32_MAX else token, i == 0 and token != UINT32_MAX,
            probability,
        )
        self.nodes[node].word = self.word_count
        self.word_count += 1
        self.text_size += size

    cdef Py_ssize_t child(self, uint32_t node, uint32_t unit) except -1:
        reserve(&self.nodes, &self.node_capacity, self.node_count + 1, sizeof(PersonalNode))
        cdef uint32_t* link = &self.nodes[node].child
        while link[0] and self.nodes[link[0]].unit < unit:
            link = &self.nodes[link[0]].sibling
        if not link[0] or self.nodes[link[0]].unit != unit:
            self.nodes[self.node_count] = PersonalNode(unit, 0, link[0], 0)
            link[0] = self.node_count
            self.node_count += 1
        return link[0]

    cdef uint32_t spell(self, uint32_t word, const uint32_t** text) noexcept nogil:
        text[0] = self.text
        if not 0 < word < self.word_count:
            return 0
        text[0] += self.words[word].text
        return self.words[word].size
