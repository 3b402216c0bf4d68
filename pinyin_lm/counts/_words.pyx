"""Turning the words of UTF-8 text into numbers."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcmp, memcpy

from pinyin_lm._memory cimport prefetch, reserve

from pinyin_lm.text.symbols import END_ID, RESERVED

cdef enum:
    AHEAD = 16  # words hashed, and their slots prefetched, before any is looked up


cdef struct Slot:
    uint64_t head  # the first eight bytes, which settle most comparisons
    uint32_t length  # 0 in an empty slot
    uint32_t number


cdef struct Pending:
    const uint8_t* text
    uint64_t head
    uint64_t hash
    uint32_t length
    size_t place


cdef inline uint64_t head_of(const uint8_t* text, size_t length) noexcept nogil:
    cdef uint64_t head = 0
    cdef size_t i
    for i in range(min(length, <size_t>8)):
        head = head << 8 | text[i]
    return head


cdef inline uint64_t hash_of(const uint8_t* text, size_t length, uint64_t head) noexcept nogil:
    cdef uint64_t mixed = head * 0x9E3779B97F4A7C15ULL
    cdef size_t i
    for i in range(8, length):
        mixed = (mixed ^ text[i]) * 0x100000001B3ULL
    mixed = (mixed ^ (mixed >> 32)) * 0xD6E8FEB86659FD93ULL
    return mixed ^ (mixed >> 32)


cdef inline size_t space_at(const uint8_t* text, size_t left) noexcept nogil:
    """The length of the ASCII or ideographic space that starts here, or 0."""
    if text[0] <= 32:
        return text[0] == 32 or 9 <= text[0] <= 13
    if text[0] == 0xE3 and left >= 3 and text[1] == 0x80 and text[2] == 0x80:
        return 3
    return 0


cdef class WordNumbers:
    """Numbers words in the order of their first use, after the reserved ones."""

    cdef Slot* slots
    cdef size_t slot_count
    cdef uint8_t* text
    cdef size_t text_capacity
    cdef size_t* offsets
    cdef size_t offsets_capacity
    cdef size_t count
    cdef uint32_t* output
    cdef size_t output_capacity

    def __cinit__(self):
        reserve(&self.offsets, &self.offsets_capacity, 1, sizeof(size_t))
        self.offsets[0] = 0
        self.rehash(1024)
        self.encode(" ".join(RESERVED).encode())

    def __dealloc__(self):
        free(self.slots)
        free(self.text)
        free(self.offsets)
        free(self.output)

    def __len__(self):
        return self.count

    def words(self):
        """Every word so far, by number."""
        return [
            (<char*>self.text)[self.offsets[i]:self.offsets[i + 1]].decode()
            for i in range(self.count)
        ]

    def encode(self, bytes sentences not None):
        """Native uint32 numbers, with `</s>` after each line that holds a word."""
        cdef const uint8_t* text = sentences
        cdef size_t size = len(sentences), written
        cdef uint32_t end_id = END_ID
        reserve(&self.output, &self.output_capacity, size + 2, sizeof(uint32_t))
        with nogil:
            written = self.scan(text, size, end_id)
        return PyBytes_FromStringAndSize(<char*>self.output, written * sizeof(uint32_t))

    def absorb(self, WordNumbers other not None):
        """Add another's words, and return the number here of each, as native uint32."""
        cdef Pending word
        cdef size_t i
        if other is self:
            raise ValueError("it cannot absorb itself")
        reserve(&self.output, &self.output_capacity, other.count, sizeof(uint32_t))
        with nogil:
            for i in range(other.count):
                word.text = other.text + other.offsets[i]
                word.length = other.offsets[i + 1] - other.offsets[i]
                word.head = head_of(word.text, word.length)
                word.hash = hash_of(word.text, word.length, word.head)
                self.output[i] = self.number(&word)
        return PyBytes_FromStringAndSize(<char*>self.output, other.count * sizeof(uint32_t))

    cdef Py_ssize_t scan(self, const uint8_t* text, size_t size, uint32_t end_id) except -1 nogil:
        cdef Pending pending[AHEAD]
        cdef Pending* word
        cdef size_t at = 0, written = 0, line_start = 0, waiting = 0, start, gap, i
        while True:
            start = at
            gap = 0
            while at < size:
                gap = space_at(text + at, size - at)
                if gap:
                    break
                at += 1
            if at > start:
                word = &pending[waiting]
                word.text, word.length, word.place = text + start, at - start, written
                word.head = head_of(word.text, word.length)
                word.hash = hash_of(word.text, word.length, word.head)
                prefetch(&self.slots[word.hash & (self.slot_count - 1)])
                waiting += 1
                written += 1
            if (at == size or text[at] == 10) and written > line_start:
                self.output[written] = end_id
                written += 1
                line_start = written
            if waiting == AHEAD or at == size:
                for i in range(waiting):
                    self.output[pending[i].place] = self.number(&pending[i])
                waiting = 0
            if at == size:
                return written
            at += gap

    cdef inline Py_ssize_t number(self, const Pending* word) except -1 nogil:
        cdef size_t at = word.hash, end
        cdef Slot* slot
        while True:
            slot = &self.slots[at & (self.slot_count - 1)]
            if slot.length == 0:
                break
            if slot.head == word.head and slot.length == word.length and (
                word.length <= 8
                or memcmp(self.text + self.offsets[slot.number], word.text, word.length) == 0
            ):
                return slot.number
            at += 1
        end = self.offsets[self.count] + word.length
        reserve(&self.text, &self.text_capacity, end, 1)
        reserve(&self.offsets, &self.offsets_capacity, self.count + 2, sizeof(size_t))
        memcpy(self.text + self.offsets[self.count], word.text, word.length)
        slot[0] = Slot(word.head, word.length, self.count)
        self.count += 1
        self.offsets[self.count] = end
        if 2 * self.count > self.slot_count:
            self.rehash(2 * self.slot_count)
        return self.count - 1

    cdef int rehash(self, size_t slot_count) except -1 nogil:
        cdef Slot* slots = <Slot*>calloc(slot_count, sizeof(Slot))
        cdef Slot old
        cdef size_t i, at
        if slots == NULL:
            with gil:
                raise MemoryError()
        for i in range(self.slot_count):
            old = self.slots[i]
            if old.length:
                at = hash_of(self.text + self.offsets[old.number], old.length, old.head)
                while slots[at & (slot_count - 1)].length:
                    at += 1
                slots[at & (slot_count - 1)] = old
        free(self.slots)
        self.slots, self.slot_count = slots, slot_count
        return 0
