"""Counting a text's runs of up to four characters. A line feed is in none."""

cimport cython
from cpython.mem cimport PyMem_Free
from cpython.unicode cimport PyUnicode_AsUCS4Copy
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free

from pinyin_lm.correction._confusions cimport Confusions, entries_of
from pinyin_lm.proofreading._prefixes cimport extended

cdef enum:
    LONGEST_RUN = 4
    LONGEST_TERM = 3  # a longer one has runs of three


# Runs are told apart by their 64-bit hashes alone.
cdef struct Slot:
    uint64_t key
    uint32_t count


@cython.final
cdef class RunCounts:
    cdef uint32_t* text
    cdef size_t size
    cdef Slot* slots
    cdef size_t slot_count

    def __cinit__(self, str text not None):
        cdef size_t start, place
        cdef uint64_t key
        cdef Slot* slot
        self.text, self.size, self.slot_count = <uint32_t*>PyUnicode_AsUCS4Copy(text), len(text), 1
        cdef size_t characters = self.size - text.count("\n")
        while self.slot_count <= (LONGEST_RUN + 1) * characters:
            self.slot_count *= 2
        self.slots = <Slot*>calloc(self.slot_count, sizeof(Slot))
        if self.slots == NULL:
            raise MemoryError()
        with nogil:
            for start in range(self.size):
                key = 0
                for place in range(start, min(start + LONGEST_RUN, self.size)):
                    if self.text[place] == c"\n":
                        break
                    key = extended(key, self.text[place])
                    slot = self.slot_of(key)
                    slot.key = key
                    slot.count += 1

    def __dealloc__(self):
        PyMem_Free(self.text)
        free(self.slots)

    def __getitem__(self, str run not None):
        cdef uint64_t key = 0
        cdef Py_UCS4 point
        for point in run:
            key = extended(key, point)
        return self.slot_of(key).count

    def usual_rivals(
        self, size_t begin, size_t end, Confusions confusions not None, float most_cost, uint32_t rare,
        uint32_t times,
    ):
        """The changes, by a confusion, that make a `rare` run one that is so many `times` as frequent.

        Each is the run's start and length, the place of the change, and the new character.
        """
        cdef size_t place, start, length
        cdef uint32_t point, own, before, after
        cdef dict rivals = {}
        cdef list own_rivals
        found = []
        for place in range(begin, min(end, self.size)):
            own_rivals = rivals.get(self.text[place])
            if own_rivals is None:
                own_rivals = self.frequent_rivals(self.text[place], confusions, most_cost, times)
                rivals[self.text[place]] = own_rivals
            for point in own_rivals:
                # A longer run is no commoner than the pairs in it.
                before = self.count_with(place - 1, 2, place, point) if place else 0
                after = self.count_with(place, 2, place, point) if place + 1 < self.size else 0
                if max(before, after) < times:
                    continue
                for length in range(2, LONGEST_TERM + 1):
                    for start in range(place - min(place, length - 1), place + 1):
                        if start + length > self.size:
                            break
                        own = self.count_with(start, length, place, self.text[place])
                        if 0 < own <= rare and self.count_with(start, length, place, point) >= times * own:
                            found.append((start, length, place, chr(point)))
        return found

    cdef list frequent_rivals(self, uint32_t point, Confusions confusions, float most_cost, uint32_t least):
        """The confusions of a character that the text has at least so often."""
        cdef const uint32_t* entries = NULL
        cdef uint32_t i
        found = []
        for i in range(entries_of(confusions, point, &entries)):
            # An entry has the character above its two costs; see correction/confusions.py.
            if confusions.totals[entries[i] & 0xFFFF] < most_cost:
                if self.slot_of(extended(0, entries[i] >> 16)).count >= least:
                    found.append(entries[i] >> 16)
        return found

    cdef inline uint32_t count_with(self, size_t start, size_t length, size_t place, uint32_t point) noexcept:
        cdef uint64_t key = 0
        cdef size_t i
        for i in range(start, start + length):
            key = extended(key, point if i == place else self.text[i])
        return self.slot_of(key).count

    cdef inline Slot* slot_of(self, uint64_t key) noexcept nogil:
        """Its own, or the empty one where it would go."""
        cdef size_t slot = key & (self.slot_count - 1)
        while self.slots[slot].count and self.slots[slot].key != key:
            slot = (slot + 1) & (self.slot_count - 1)
        return &self.slots[slot]
