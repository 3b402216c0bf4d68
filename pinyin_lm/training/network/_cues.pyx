"""Fitting the cues of the pronouns, by logistic regression."""

cimport cython
from libc.math cimport exp, sqrtf
from libc.stdint cimport int64_t, uint16_t, uint64_t

from pinyin_lm.model._network cimport FIRST_MARK, OTHER_MARK, REMEMBERED, START_SYMBOL
from pinyin_lm.model._pronouns cimport CUE_BITS, PRONOUNS, cue_slot

import numpy as np

cdef enum:
    NEIGHBOURS = 4
    SQUARES = PRONOUNS  # the column of Adagrad's sums

CUE_DECAY = 0.975
cdef float DECAY = CUE_DECAY, NEIGHBOUR_RATE = 0.2, CUE_RATE = 0.1


@cython.final
cdef class CueFitter:
    """A pronoun's neighbours are fitted first, since the other models know what those say."""

    cdef const uint16_t[::1] text
    cdef uint16_t pronouns[PRONOUNS]
    cdef float[:, :, ::1] tables  # the cues, and then a table for each kind of neighbour
    cdef uint64_t seed

    def __cinit__(self, text, pronouns):
        self.text, self.pronouns = text, pronouns
        tables = np.zeros((1 + NEIGHBOURS, 1 << CUE_BITS, PRONOUNS + 1), np.float32)
        tables[..., <int>SQUARES] = 1
        self.tables = tables

    @property
    def cues(self):
        """In nats."""
        return np.asarray(self.tables)[0, :, :<int>PRONOUNS]

    def learn(self, const int64_t[::1] places, const int64_t[::1] starts, bint with_cues):
        """From the pronouns at `places`, whose paragraphs begin at `starts`."""
        cdef Py_ssize_t i
        if places.shape[0] != starts.shape[0]:
            raise ValueError("each place needs a start")
        with nogil:
            for i in range(places.shape[0]):
                if 0 <= starts[i] <= places[i] < self.text.shape[0]:
                    self.step(places[i], starts[i], with_cues)

    cdef inline uint16_t symbol(self, int64_t at, int64_t start) noexcept nogil:
        return self.text[at] if start <= at < self.text.shape[0] else <uint16_t>START_SYMBOL

    cdef inline uint16_t as_guessed(self, uint16_t symbol) noexcept nogil:
        """Half the time an earlier pronoun is the usual one, as a converter would have it."""
        if symbol != self.pronouns[1] and symbol != self.pronouns[2]:
            return symbol
        return self.pronouns[0] if self.seed >> 63 else symbol

    cdef void step(self, int64_t at, int64_t start, bint with_cues) noexcept nogil:
        cdef float* rows[NEIGHBOURS + 2 * REMEMBERED]
        cdef float weights[NEIGHBOURS + 2 * REMEMBERED]
        cdef float errors[PRONOUNS]
        cdef uint16_t before = self.symbol(at - 1, start), after = self.symbol(at + 1, start), symbol
        cdef int count = NEIGHBOURS, i, which
        cdef int64_t place = at - 1
        cdef float weight = 1, total = 0, energy = 0
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        rows[0] = &self.tables[1, before, 0]
        rows[1] = &self.tables[2, after, 0]
        rows[2] = &self.tables[3, cue_slot(before, self.symbol(at - 2, start)), 0]
        rows[3] = &self.tables[4, cue_slot(after, self.symbol(at + 2, start)), 0]
        for i in range(NEIGHBOURS):
            weights[i] = 1
        while place >= max(start, at - REMEMBERED) and not FIRST_MARK <= self.text[place] <= OTHER_MARK:
            place -= 1
        while with_cues and place >= start and count < NEIGHBOURS + 2 * REMEMBERED:
            symbol, before = self.as_guessed(self.text[place]), self.as_guessed(self.symbol(place - 1, start))
            rows[count] = &self.tables[0, cue_slot(symbol, 0xFFFF), 0]
            rows[count + 1] = &self.tables[0, cue_slot(symbol, before), 0]
            weights[count] = weights[count + 1] = weight
            count, place, weight = count + 2, place - 1, weight * DECAY
        for which in range(PRONOUNS):
            errors[which] = 0
        for i in range(count):
            for which in range(PRONOUNS):
                errors[which] += weights[i] * rows[i][which]
        for which in range(PRONOUNS):
            errors[which] = exp(max(min(errors[which], <float>30), <float>-30))
            total += errors[which]
        for which in range(PRONOUNS):
            errors[which] = (self.text[at] == self.pronouns[which]) - errors[which] / total
            energy += errors[which] * errors[which]
        for i in range(NEIGHBOURS if with_cues else 0, count):
            rows[i][<int>SQUARES] += weights[i] * weights[i] * energy
            weight = (CUE_RATE if with_cues else NEIGHBOUR_RATE) * weights[i] / sqrtf(rows[i][<int>SQUARES])
            for which in range(PRONOUNS):
                rows[i][which] += weight * errors[which]
