"""Queries on the table of characters that are mistaken for each other.

An entry has one cost for a mistake by sound and one for a mistake by shape. `confusions.py` opens
the table's file.
"""

cimport cython
from libc.math cimport INFINITY, log10, pow
from libc.stdint cimport uint32_t

cdef double BOTH = 30  # how much likelier a mistake is, beyond the product, if it has both causes


@cython.final
cdef class Confusions:
    """`sound` and `shape` are the shares of the two causes. Threads may share it."""

    def __cinit__(self, const uint32_t[::1] starts, const uint32_t[::1] entries, double sound, double shape):
        cdef double chances[NEVER + 1]
        cdef double a, b
        cdef int i
        if starts.shape[0] != POINTS + 1 or starts[<int>POINTS] > entries.shape[0]:
            raise ValueError("its rows do not fit")
        for i in range(<int>POINTS):
            if starts[i] > starts[i + 1]:
                raise ValueError("its rows are out of order")
        self.starts, self.entries = starts, entries
        for i in range(NEVER + 1):
            chances[i] = pow(10, -i / <double>STEPS) if i < NEVER else 0
        for i in range(1 << 16):
            a, b = sound * chances[i >> 8], shape * chances[i & 255]
            self.totals[i] = -log10(min(a + b + BOTH * a * b, 1.0)) if a + b else INFINITY

    def cost(self, Py_UCS4 written, Py_UCS4 meant):
        """-log10 P(written | meant, mistaken)."""
        cdef const uint32_t* entries = NULL
        cdef uint32_t count = entries_of(self, written, &entries), i
        for i in range(count):
            if entries[i] >> 16 == <uint32_t>meant:
                return self.totals[entries[i] & 0xFFFF]
        return INFINITY

    def below(self, Py_UCS4 written, float most):
        """All that may have been meant at less than that cost, with their costs."""
        cdef const uint32_t* entries = NULL
        cdef uint32_t count = entries_of(self, written, &entries), i
        costs = {chr(entries[i] >> 16): self.totals[entries[i] & 0xFFFF] for i in range(count)}
        return {meant: cost for meant, cost in costs.items() if cost < most}
