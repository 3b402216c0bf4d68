"""The aligner behind every error rate: the edits that turn a reference into a hypothesis.

It fills the usual table of edit distances. A substitution costs a trace more than a deletion or an
insertion, so that among the alignments with the fewest edits it finds one with the most matches,
as sclite does.
"""

from cpython cimport array
from libc.stdint cimport int64_t, uint8_t

import array

from rapidfuzz.distance import Levenshtein

cdef enum:
    DIAGONAL
    DELETION
    INSERTION

cdef int64_t GAP_COST = 1 << 30
cdef int64_t SUBSTITUTION_COST = GAP_COST + 1
cdef int64_t UNREACHABLE = <int64_t>1 << 62
# A larger table is filled only in a band. At one byte to a cell, this bounds memory and time.
cdef int64_t MOST_CELLS = 1 << 25
cdef Py_ssize_t NARROWEST_MARGIN = 16

cdef array.array INTEGERS = array.array("q")
cdef array.array BYTES = array.array("B")


def edits(reference not None, hypothesis not None):
    """The edits between two sequences of tokens, in order, and as few as can be.

    Each is (place in the reference, place in the hypothesis, reference token, hypothesis token),
    with None for the token that a deletion or an insertion lacks.
    """
    cdef Py_ssize_t start = 0, reference_end = len(reference), hypothesis_end = len(hypothesis)
    while start < min(reference_end, hypothesis_end) and reference[start] == hypothesis[start]:
        start += 1
    while (
        start < min(reference_end, hypothesis_end)
        and reference[reference_end - 1] == hypothesis[hypothesis_end - 1]
    ):
        reference_end -= 1
        hypothesis_end -= 1
    return edits_by_table(reference[start:reference_end], hypothesis[start:hypothesis_end], start)


def first_costs(Py_ssize_t hypothesis_length):
    """The table's first row: what an empty reference costs against each prefix of a hypothesis."""
    return array.array("q", [column * GAP_COST for column in range(hypothesis_length + 1)])


def costs_after(const int64_t[::1] costs not None, reference not None, hypothesis not None):
    """The row of the table that follows `costs` once the tokens of `reference` are added."""
    cdef dict numbers = {}
    cdef array.array row_tokens = numbered(reference, numbers)
    cdef array.array column_tokens = numbered(hypothesis, numbers)
    cdef Py_ssize_t columns = len(column_tokens), place
    if costs.shape[0] != columns + 1:
        raise ValueError("the row does not fit the hypothesis")
    cdef array.array result = array.clone(INTEGERS, columns + 1, zero=False)
    cdef array.array unused_steps = array.clone(BYTES, columns + 1, zero=False)
    for place in range(columns + 1):
        integers(result)[place] = costs[place]
    for place in range(len(row_tokens)):
        fill_row(
            integers(result), unused_steps.data.as_uchars, integers(row_tokens)[place],
            integers(column_tokens), 0, columns, UNREACHABLE,
        )
    return result


cdef inline int64_t* integers(array.array values) noexcept:
    return <int64_t*>values.data.as_voidptr


cdef array.array numbered(tokens, dict numbers):
    """A number for each token. `numbers` remembers them, so that equal tokens get equal numbers."""
    cdef array.array result = array.clone(INTEGERS, len(tokens), zero=False)
    cdef Py_ssize_t place
    for place in range(len(result)):
        integers(result)[place] = numbers.setdefault(tokens[place], len(numbers))
    return result


cdef void fill_row(
    int64_t* costs, uint8_t* steps, int64_t token, const int64_t* column_tokens,
    Py_ssize_t first, Py_ssize_t last, int64_t corner,
) noexcept nogil:
    """Turn the previous row's `costs` into this row's, from column `first` to column `last`.

    `corner` is the previous row's cost just before `first`. `steps` gets the way into each cell.
    """
    cdef int64_t left = UNREACHABLE, above, best
    cdef uint8_t step
    cdef Py_ssize_t column
    for column in range(first, last + 1):
        above = costs[column]
        best, step = corner, DIAGONAL
        if column and token != column_tokens[column - 1]:
            best += SUBSTITUTION_COST
        if above + GAP_COST < best:
            best, step = above + GAP_COST, DELETION
        if left + GAP_COST < best:
            best, step = left + GAP_COST, INSERTION
        costs[column] = best
        steps[column - first] = step
        corner, left = above, best


cdef int set_band(
    array.array row_tokens, array.array column_tokens, int64_t* firsts, int64_t* lasts
) except -1:
    """Choose the first and last column to fill in each row.

    A small table is filled whole. In a large one the band follows a path of the fewest edits,
    which RapidFuzz finds without a table. So the number of edits is exact at any length.
    """
    cdef Py_ssize_t rows = len(row_tokens), columns = len(column_tokens), row, column
    if <int64_t>(rows + 1) * (columns + 1) <= MOST_CELLS:
        for row in range(rows + 1):
            firsts[row], lasts[row] = 0, columns
        return 0
    firsts[0] = lasts[0] = 0
    for block in Levenshtein.opcodes(row_tokens.tolist(), column_tokens.tolist()):
        column = block.dest_start
        is_diagonal = block.tag != "delete"
        for row in range(block.src_start + 1, block.src_end + 1):
            column += is_diagonal
            firsts[row] = lasts[row] = column
        lasts[<Py_ssize_t>block.src_end] = block.dest_end
    cdef Py_ssize_t margin = max(MOST_CELLS // (2 * (rows + 1)), NARROWEST_MARGIN)
    for row in range(rows + 1):
        firsts[row] = max(firsts[row] - margin, 0)
        lasts[row] = min(lasts[row] + margin, columns)
    return 0


cdef list edits_by_table(reference, hypothesis, Py_ssize_t offset):
    cdef dict numbers = {}
    cdef array.array row_tokens = numbered(reference, numbers)
    cdef array.array column_tokens = numbered(hypothesis, numbers)
    cdef Py_ssize_t rows = len(row_tokens), columns = len(column_tokens), row, column

    cdef array.array memory = array.clone(INTEGERS, 3 * (rows + 1) + columns + 1, zero=False)
    cdef int64_t* firsts = integers(memory)
    cdef int64_t* lasts = firsts + rows + 1
    cdef int64_t* row_starts = lasts + rows + 1  # where each row's cells lie in `steps`
    cdef int64_t* costs = row_starts + rows + 1
    set_band(row_tokens, column_tokens, firsts, lasts)
    cdef Py_ssize_t cells = 0
    for row in range(rows + 1):
        row_starts[row] = cells
        cells += lasts[row] - firsts[row] + 1
    cdef array.array step_memory = array.clone(BYTES, cells, zero=False)
    cdef uint8_t* steps = step_memory.data.as_uchars

    for column in range(columns + 1):
        costs[column] = column * GAP_COST if column <= lasts[0] else UNREACHABLE
    cdef int64_t corner
    for row in range(1, rows + 1):
        corner = costs[firsts[row] - 1] if firsts[row] > firsts[row - 1] else UNREACHABLE
        fill_row(
            costs, steps + row_starts[row], integers(row_tokens)[row - 1],
            integers(column_tokens), firsts[row], lasts[row], corner,
        )

    cdef list found = []
    cdef uint8_t step
    row, column = rows, columns
    while row or column:
        step = steps[row_starts[row] + column - firsts[row]] if row else INSERTION
        row -= step != INSERTION
        column -= step != DELETION
        expected = None if step == INSERTION else reference[row]
        given = None if step == DELETION else hypothesis[column]
        if expected != given:
            found.append((offset + row, offset + column, expected, given))
    found.reverse()
    return found
