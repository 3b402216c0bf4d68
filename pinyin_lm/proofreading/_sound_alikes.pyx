"""Finding where a text sounds like a listed word, however many of its characters differ.

A word is indexed by the sounds of a few pairs of its characters. At each place of the text its own
pairs are looked up, and the words that they lead to are compared syllable by syllable.
"""

cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t
from libc.stdlib cimport calloc, free

cpdef enum Distance:
    SAME_CHARACTER
    SAME_SYLLABLE
    CLOSE
    NEAR
    UNRELATED

cdef enum:
    MOST_READINGS = 3
    POINTS = 0x40000  # as far as Chinese characters go
    SYLLABLE_BITS = 11

# What each `Distance` takes of a word's allowance.
cdef int[5] PRICES = [0, 1, 2, 3, 6]


cdef struct Sounds:
    uint16_t syllables[MOST_READINGS]
    uint8_t count
    uint8_t is_known


@cython.final
cdef class SoundIndex:
    """Threads may share it.

    `syllables_of` gives a character's syllables by number. `distances` has a row for each syllable,
    with its `Distance` from every other. Syllables of one of the `classes` count as one in the index.
    """

    cdef object syllables_of
    cdef const uint8_t[::1] distances
    cdef const uint16_t[::1] classes
    cdef Sounds* sounds  # by code point
    cdef dict words  # by key: each word, with the place of that pair in it

    def __cinit__(self, syllables_of, const uint8_t[::1] distances, const uint16_t[::1] classes):
        cdef Py_ssize_t i
        if distances.shape[0] != classes.shape[0] ** 2 or classes.shape[0] >> SYLLABLE_BITS:
            raise ValueError("the distances do not fit the syllables")
        for i in range(distances.shape[0]):
            if distances[i] > UNRELATED:
                raise ValueError("a distance is out of range")
        self.syllables_of, self.distances, self.classes, self.words = syllables_of, distances, classes, {}
        self.sounds = <Sounds*>calloc(POINTS, sizeof(Sounds))
        if self.sounds == NULL:
            raise MemoryError()

    def __dealloc__(self):
        free(self.sounds)

    def add(self, str word not None):
        """Whichever one character is wrong, one of its indexed pairs is without it."""
        cdef Py_ssize_t size = len(word), place, gap
        cdef const Sounds* first
        cdef const Sounds* second
        cdef int i, j
        pairs = [(0, 1)] if size == 2 else [(0, 1), (1, 1), (0, 2)] if size == 3 else [(0, 1), (2, 1)]
        for place, gap in pairs if size > 1 else ():
            first, second = self.sounds_of(word[place]), self.sounds_of(word[place + gap])
            for i in range(first.count):
                for j in range(second.count):
                    self.words.setdefault(self.key(first, i, second, j, gap), []).append((word, place))

    def matches(self, str text not None, Py_ssize_t begin, Py_ssize_t end):
        """Each start and word, in order, where the word is not in the text but sounds like it."""
        cdef Py_ssize_t place, gap, offset
        cdef const Sounds* first
        cdef const Sounds* second
        cdef int i, j
        cdef str word
        found = set()
        for place in range(max(begin, 0), min(end, len(text))):
            first = self.sounds_of(text[place])
            for gap in range(1, min(3, len(text) - place) if first.count else 0):
                second = self.sounds_of(text[place + gap])
                for i in range(first.count):
                    for j in range(second.count):
                        for word, offset in self.words.get(self.key(first, i, second, j, gap), ()):
                            if self.sounds_like(text, place - offset, word):
                                found.add((place - offset, word))
        return sorted(found)

    cpdef int distance(self, Py_UCS4 one, Py_UCS4 other) except -1:
        """Between the nearest readings of two characters."""
        if one == other:
            return SAME_CHARACTER
        cdef const Sounds* ours = self.sounds_of(one)
        cdef const Sounds* theirs = self.sounds_of(other)
        cdef int least = UNRELATED, i, j
        cdef Py_ssize_t row
        for i in range(ours.count):
            row = ours.syllables[i] * self.classes.shape[0]
            for j in range(theirs.count):
                least = min(least, <int>self.distances[row + theirs.syllables[j]])
        return least

    cdef bint sounds_like(self, str text, Py_ssize_t start, str word) except -1:
        """A longer word may differ more, since less matches it by chance."""
        cdef Py_ssize_t size = len(word), i
        cdef int total = 0
        if start < 0 or start + size > len(text):
            return False
        for i in range(size):
            total += PRICES[self.distance(text[start + i], word[i])]
            if total > 2 * size + (size > 3) or not self.sounds_of(text[start + i]).count:
                return False
        return total > 0

    cdef inline long key(
        self, const Sounds* first, int i, const Sounds* second, int j, Py_ssize_t gap
    ) noexcept:
        cdef long pair = self.classes[first.syllables[i]] << SYLLABLE_BITS | self.classes[second.syllables[j]]
        return pair << 2 | gap

    cdef const Sounds* sounds_of(self, Py_UCS4 character) except NULL:
        cdef uint32_t point = character
        cdef Sounds found
        if point >= POINTS:
            return &self.sounds[0]
        if not self.sounds[point].is_known:
            found.count, found.is_known = 0, True
            for syllable in self.syllables_of(character)[:MOST_READINGS]:
                if not 0 <= syllable < self.classes.shape[0]:
                    raise ValueError("there is no such syllable")
                found.syllables[found.count] = syllable
                found.count += 1
            self.sounds[point] = found
        return &self.sounds[point]
