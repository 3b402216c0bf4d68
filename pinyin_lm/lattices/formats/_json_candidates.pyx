"""Reading the usual JSON of candidates straight into arrays: lists of [text, number].

It takes a part of JSON's grammar, and declines all else. The library then parses the line, so only
that gives messages, and the two cannot disagree.
"""

cimport cython
from cpython cimport array
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport uint32_t, uint64_t

import array

from pinyin_lm.lattices._candidates import ScannedCandidates

cdef enum:
    END = 0x110000  # in place of a character beyond the line
    PLANE = 0x10000
    EXACT_DIGITS = 15  # so many, divided by a power of ten, are rounded just as strtod would

# Texts of one character are shared, which saves making and freeing a million of them.
cdef list CHARACTERS = [None] * PLANE


def scan_candidates(str line not None, Py_ssize_t start):
    """The candidates whose list begins at `start`, and where that ends; or None."""
    cdef Scanner scanner = Scanner(line, start)
    if not scanner.read_positions():
        return None
    return ScannedCandidates(scanner.texts, scanner.scores, scanner.starts), scanner.at


@cython.final
cdef class Scanner:
    """Each method that reads returns whether it could."""

    cdef str line
    cdef void* data
    cdef int kind
    cdef Py_ssize_t at, size
    cdef list texts
    cdef array.array scores, starts

    def __cinit__(self, str line not None, Py_ssize_t start):
        self.line, self.data, self.kind = line, PyUnicode_DATA(line), PyUnicode_KIND(line)
        self.at, self.size = max(start, 0), len(line)
        self.texts, self.scores, self.starts = [], array.array("d"), array.array("I", [0])

    cdef inline uint32_t peek(self) noexcept:
        return <uint32_t>PyUnicode_READ(self.kind, self.data, self.at) if self.at < self.size else END

    cdef inline bint take(self, uint32_t mark) noexcept:
        while self.peek() == c" ":
            self.at += 1
        if self.peek() != mark:
            return False
        self.at += 1
        return True

    cdef bint read_positions(self) except -1:
        cdef uint32_t count
        if not self.take(c"["):
            return False
        while True:
            if not self.read_position():
                return False
            count = len(self.texts)
            array.extend_buffer(self.starts, <char*>&count, 1)
            if not self.take(c","):
                return self.take(c"]")

    cdef inline bint read_position(self) except -1:
        if not self.take(c"["):
            return False
        while self.take(c"[") and self.read_text() and self.take(c",") and self.read_number():
            if not self.take(c"]"):
                return False
            if not self.take(c","):
                return self.take(c"]")
        return False

    cdef inline bint read_text(self) except -1:
        """One character, which may be written as \\uXXXX; or any number of them with no escape."""
        if not self.take(c'"'):
            return False
        cdef Py_ssize_t start = self.at
        cdef uint32_t point = self.peek()
        if point == c"\\":
            point = self.escaped()
            if point == END:
                return False
        else:
            while self.peek() not in (c'"', c"\\", END) and self.peek() >= c" ":
                self.at += 1
            point = point if self.at == start + 1 else END
        if self.peek() != c'"':
            return False
        if point >= PLANE:
            self.texts.append(self.line[start:self.at])
        else:
            if CHARACTERS[point] is None:
                CHARACTERS[point] = chr(point)
            self.texts.append(CHARACTERS[point])
        self.at += 1
        return True

    cdef uint32_t escaped(self) noexcept:
        cdef uint32_t point = 0, digit
        self.at += 1
        if self.peek() != c"u":
            return END
        for _ in range(4):
            self.at += 1
            digit = self.peek()
            if c"0" <= digit <= c"9":
                point = 16 * point + digit - c"0"
            elif c"a" <= digit | 32 <= c"f":
                point = 16 * point + (digit | 32) - c"a" + 10
            else:
                return END
        self.at += 1
        return point

    cdef inline bint read_number(self) except -1:
        cdef bint is_negative = self.take(c"-")
        cdef Py_ssize_t start = self.at
        cdef uint64_t digits = 0
        cdef bint starts_with_zero = self.peek() == c"0", has_exponent = False
        cdef int whole = self.read_digits(&digits), decimals = 0
        cdef double value, divisor = 1
        if not whole or (starts_with_zero and whole > 1):
            return False
        if self.peek() == c".":
            self.at += 1
            decimals = self.read_digits(&digits)
            if not decimals:
                return False
        if self.peek() | 32 == c"e":
            self.at += 1
            self.at += self.peek() in (c"+", c"-")
            has_exponent = self.read_digits(&digits)
            if not has_exponent:
                return False
        if has_exponent or whole + decimals > EXACT_DIGITS:
            value = float(self.line[start:self.at])
        else:
            for _ in range(decimals):
                divisor *= 10
            value = digits / divisor
        value = -value if is_negative else value
        array.extend_buffer(self.scores, <char*>&value, 1)
        return True

    cdef inline int read_digits(self, uint64_t* digits) noexcept:
        cdef int count = 0
        while c"0" <= self.peek() <= c"9" and count < 1000:
            digits[0] = 10 * digits[0] + self.peek() - c"0"
            self.at += 1
            count += 1
        return count
