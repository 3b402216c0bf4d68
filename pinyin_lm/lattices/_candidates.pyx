"""Checking a recogniser's candidates, and laying them out as arrays."""

from cpython cimport array
from libc.math cimport INFINITY, isfinite, log
from libc.stdint cimport uint32_t

import array
import numbers
from collections import namedtuple

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.text.forms import plain_forms

ANY_CHARACTER = "\ufffd"
# Candidates that a reader has laid out already, each with a score. Nothing is checked yet.
ScannedCandidates = namedtuple("ScannedCandidates", ["texts", "scores", "starts"])

cdef enum:
    MAX_CANDIDATES = 10000
    MAX_TEXT = 32

cdef double LEAST_PROBABILITY = 1e-12
cdef double ROUNDING = 1e-3
# A first candidate is right far more often than a power law of the rank would say.
cdef double FIRST_RANK_LEAD = 1.0


def flatten(positions, scores):
    """(texts, costs, starts, kind of score). A cost is in nats, or on the recogniser's scale."""
    cdef list texts = []
    cdef array.array costs = array.array("d"), starts = array.array("I", [0])
    cdef Py_ssize_t place = 0, rank
    cdef double value, cost
    cdef bint ranked = scores == "rank", are_costs = scores == "cost"
    if type(positions) is ScannedCandidates:
        return from_scanned(positions, scores or "prob")
    if not isinstance(positions, (list, tuple)):
        raise InputError("the candidates must be a list with one list for each position")
    for position in positions:
        place += 1
        if isinstance(position, dict):
            position = list(position.items())
        if not isinstance(position, (list, tuple)):
            raise InputError(f"position {place} is not a list of candidates")
        if not 0 < len(position) <= MAX_CANDIDATES:
            many = f"more than {MAX_CANDIDATES:,}" if position else "no"
            raise InputError(f"position {place} has {many} candidates")
        rank = 0
        for candidate in position:
            text, score = candidate, None
            if isinstance(candidate, (list, tuple)) and 0 < len(candidate) <= 2:
                text, score = candidate[0], candidate[1] if len(candidate) == 2 else None
            if not isinstance(text, str) or len(text) > MAX_TEXT or has_surrogate(str(text)):
                raise InputError(
                    f"position {place}: a candidate is a text of up to {MAX_TEXT} characters, or "
                    f"[text, score], not {excerpt(text) if isinstance(text, str) else type(text).__name__}"
                )
            if scores is None:
                scores, ranked = ("rank", True) if score is None else ("prob", False)
            if ranked != (score is None):
                have = "a score, but the scores are ranks" if ranked else "no score, but needs one"
                raise InputError(f"position {place}: {excerpt(text)} has {have}")
            if ranked:
                cost = log(rank + 1) + FIRST_RANK_LEAD * (rank > 0)
            else:
                value = score if type(score) is float else as_number(score)
                if not (isfinite(value) and abs(value) < 1e100):
                    raise InputError(f"position {place}: the score of {excerpt(text)} is not a finite number")
                if not are_costs and not 0 <= value <= 1 + ROUNDING:
                    hint = "costs, lower being better," if value > 0 else "logarithms, negate them and"
                    raise InputError(
                        f"position {place}: {excerpt(text)} has the probability {value:g}, outside 0 "
                        f'to 1; if these are {hint} say "scores": "cost"'
                    )
                cost = value if are_costs else -log(max(value, LEAST_PROBABILITY))
            texts.append(str(text) if is_plain(str(text)) else plain_forms(text, wide_letters=False))
            array.extend_buffer(costs, <char*>&cost, 1)
            rank += 1
        starts.append(len(texts))
    return texts, costs, starts, scores or "rank"


cdef tuple from_scanned(scanned, scores):
    """Its faults have no messages, since a reader then parses the line in the usual way."""
    cdef list texts = scanned.texts
    cdef double[::1] costs = scanned.scores
    cdef const uint32_t[::1] starts = scanned.starts
    cdef bint are_costs = scores == "cost", is_usable = scores != "rank" and len(texts) == costs.shape[0]
    cdef Py_ssize_t i
    cdef str text
    for i in range(starts.shape[0] - 1):
        is_usable &= starts[i + 1] - starts[i] <= MAX_CANDIDATES
    for i in range(len(texts) if is_usable else 0):
        text = texts[i]
        is_usable &= len(text) <= MAX_TEXT and abs(costs[i]) < 1e100
        if not is_plain(text):
            is_usable &= not has_surrogate(text)
            texts[i] = plain_forms(text, wide_letters=False)
        if not are_costs:
            is_usable &= 0 <= costs[i] <= 1 + ROUNDING
            costs[i] = -log(max(costs[i], LEAST_PROBABILITY))
    if not is_usable:
        raise InputError("the candidates are not valid")
    return texts, scanned.scores, scanned.starts, scores


cdef double as_number(score):
    if isinstance(score, bool) or not isinstance(score, numbers.Real) or abs(score) > 1e100:
        return INFINITY
    return float(score)


cdef inline bint has_surrogate(str text):
    cdef Py_UCS4 point
    for point in text:
        if 0xD800 <= <uint32_t>point <= 0xDFFF:
            return True
    return False


cdef inline bint is_plain(str text):
    """Whether it is only ASCII and the commonest characters, so that `plain_forms` can be spared."""
    cdef Py_UCS4 point
    for point in text:
        if not (<uint32_t>point < 0x80 or 0x3000 <= <uint32_t>point < 0xA000):
            return False
    return True


def firsts(const double[::1] costs, const uint32_t[::1] starts):
    """The best candidate of each position."""
    check_layout(costs, starts)
    return [cheapest(&costs[0], starts[place], starts[place + 1]) for place in range(starts.shape[0] - 1)]


cdef int check_layout(const double[::1] costs, const uint32_t[::1] starts) except -1:
    cdef Py_ssize_t place
    for place in range(starts.shape[0] - 1):
        if not starts[place] < starts[place + 1] <= costs.shape[0]:
            raise ValueError("the positions do not fit the candidates")
    return 0
