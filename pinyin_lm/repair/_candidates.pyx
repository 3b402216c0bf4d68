"""The loops over a recogniser's candidates: checking them, and turning them into arcs."""

cimport cython
from cpython cimport array
from libc.math cimport INFINITY, exp, isfinite, log, log10
from libc.stdint cimport uint8_t, uint32_t

import array
import numbers

from pinyin_lm.decoder._lattice cimport (
    BREAK, CHARACTER, EMPTY, PLACEHOLDER, SKIP, SYLLABLE, Arc, Lattice,
)

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.text.forms import plain_forms

ANY_CHARACTER = "\ufffd"

cdef enum:
    MAX_CANDIDATES = 10000
    MAX_TEXT = 32
    MAX_SEARCHED = 100  # at a position, since the words that they spell grow with their square

cdef double LN_10 = log(10)
cdef double LEAST_PROBABILITY = 1e-12
cdef double ROUNDING = 1e-3
# A first candidate is right far more often than a power law of the rank would say.
cdef double FIRST_RANK_LEAD = 1.0
# The model prices a kind of symbol, such as "a number". This base-10 cost is for which one it is.
cdef double SYMBOL_COST = 2.5


def flatten(positions, scores):
    """(texts, costs, starts, kind of score). A cost is in nats, or on the recogniser's scale."""
    cdef list texts = []
    cdef array.array costs = array.array("d"), starts = array.array("I", [0])
    cdef Py_ssize_t place = 0, rank
    cdef double value, cost
    cdef bint ranked = scores == "rank", are_costs = scores == "cost"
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
    return [cheapest(costs, starts[place], starts[place + 1]) for place in range(starts.shape[0] - 1)]


cdef int check_layout(const double[::1] costs, const uint32_t[::1] starts) except -1:
    cdef Py_ssize_t place
    for place in range(starts.shape[0] - 1):
        if not starts[place] < starts[place + 1] <= costs.shape[0]:
            raise ValueError("the positions do not fit the candidates")
    return 0


cdef inline uint32_t cheapest(const double[::1] costs, uint32_t begin, uint32_t end) noexcept:
    cdef uint32_t best = begin, i
    for i in range(begin + 1, end):
        if costs[i] < costs[best]:
            best = i
    return best


cdef list merge_repeats(list keys, const double[::1] costs, uint32_t begin, uint32_t end, double scale):
    """What to add to each base-10 cost so that the best of equal candidates stands for them all.

    Otherwise the ways to spell a word would multiply. None if no candidate is repeated.
    """
    if len(set(keys[begin:end])) == end - begin:
        return None
    cdef uint32_t i, first
    best, totals = {}, {}
    for i in range(begin, end):
        first = best.setdefault(keys[i], i)
        if costs[i] < costs[first]:
            best[keys[i]] = i
    for i in range(begin, end):
        first = best[keys[i]]
        totals[first] = totals.get(first, 0.0) + exp(scale * (costs[first] - costs[i]))
    return [-log10(totals[i]) if i in totals else INFINITY for i in range(begin, end)]


cdef inline object searched(list texts, const double[::1] costs, uint32_t begin, uint32_t end):
    if end - begin <= MAX_SEARCHED:
        return range(begin, end)
    ranked = sorted([(costs[i], i) for i in range(begin, end)])
    return [i for rank, (_, i) in enumerate(ranked) if rank < MAX_SEARCHED or texts[i] == ANY_CHARACTER]


cpdef enum Role:
    UNSEEN  # not looked up yet
    KNOWN  # a Chinese character that the model has
    MISSING  # one that it lacks
    DIGIT
    LETTER
    STOP
    IGNORED


@cython.final
cdef class ArcMaker:
    """Fills a lattice from candidates. `role_of` gives the `Role` of a character."""

    cdef Lattice lattice
    cdef object role_of
    cdef bytearray roles
    cdef readonly list sources  # for each arc, the candidate that it ends, or -1

    def __cinit__(self, Lattice lattice not None, role_of):
        self.lattice, self.role_of, self.roles = lattice, role_of, bytearray(0x110000)

    cdef inline uint8_t role(self, Py_UCS4 point) except 255:
        if self.roles[<uint32_t>point] == UNSEEN:
            self.roles[<uint32_t>point] = self.role_of(point)
        return self.roles[<uint32_t>point]

    cdef inline bint is_known(self, str text) except -1:
        cdef Py_UCS4 point
        for point in text:
            if self.role(point) != KNOWN:
                return False
        return True

    def fill(
        self,
        list texts not None,
        const double[::1] costs,
        const uint32_t[::1] starts,
        double scale,
        double lm_scale,
        double empty_cost,
        list syllables,
        double cutoff,
    ):
        """Each position's costs, times `scale`, are normalised to log probabilities.

        `syllables` has, for each candidate, the number of the syllable that it spells, or -1.
        A candidate more than `cutoff` behind the best is left out, and so are all but the best
        `MAX_SEARCHED`, unless it is a wildcard.
        """
        check_layout(costs, starts)
        if len(texts) != costs.shape[0] or (syllables is not None and len(syllables) != len(texts)):
            raise ValueError("the texts do not fit the costs")
        cdef uint32_t place, begin, end, best, i, column = 0, last, inner
        cdef double total, cost
        cdef bint passes
        cdef str text
        cdef list finals, merged
        cdef list sounds = [t if n < 0 else n for t, n in zip(texts, syllables)] if syllables else []
        self.lattice.empty()
        self.sources = []
        for place in range(starts.shape[0] - 1):
            begin, end = starts[place], starts[place + 1]
            best, total, last = cheapest(costs, begin, end), 0, column + 1
            for i in range(begin, end):
                total += exp(scale * (costs[best] - costs[i]))
            # What the model cannot judge is left as the recogniser read it: it competes only
            # with others of its sort, and all are scored as the first is.
            passes = not self.is_known(texts[best]) and (syllables is None or syllables[best] < 0)
            finals = []
            merged = merge_repeats(texts if syllables is None else sounds, costs, begin, end, scale)
            for i in searched(texts, costs, begin, end):
                text = texts[i]
                cost = scale * (costs[i] - costs[best]) / LN_10
                if merged is not None:
                    cost += merged[i - begin]
                if cost > cutoff and (text != ANY_CHARACTER or cost == INFINITY):
                    continue
                cost += log10(total)
                if text == ANY_CHARACTER and i != best:
                    if not passes:
                        finals.append((i, column, cost))
                    continue
                if passes:
                    if i == best or not self.is_known(text):
                        finals.append((i, column, cost))
                    continue
                if syllables is None or syllables[i] < 0:
                    cost += lm_scale * (empty_cost if not text else SYMBOL_COST * (not self.is_known(text)))
                    if len(text) > 1:
                        inner = column
                        for point in text[:len(text) - 1]:
                            self.add(inner, last, point, point, 0, -1)
                            inner, last = last, last + 1
                        finals.append((i, inner, cost))
                        continue
                finals.append((i, column, cost))
            for i, inner, cost in finals:
                text = texts[i]
                if text == ANY_CHARACTER and i != best:
                    self.put(inner, last, CHARACTER, 0x4E00, text, cost, i)
                    self.lattice.arcs[self.lattice.arc_count - 1].last_unit = 0x9FFF
                elif passes:
                    self.add(inner, last, text, texts[best], cost, i)
                elif syllables is not None and syllables[i] >= 0:
                    self.put(inner, last, SYLLABLE, syllables[i], "", cost, i)
                else:
                    text = text[len(text) - 1:] if len(text) > 1 else text
                    self.add(inner, last, text, text, cost, i)
            column = last

    cdef inline int add(
        self, uint32_t start, uint32_t end, str text, str like, double cost, long source
    ) except -1:
        """An arc that writes `text` and is scored as the last character of `like`."""
        if not like:
            return self.put(start, end, EMPTY, 0, text, cost, source)
        cdef Py_UCS4 point = like[len(like) - 1]
        cdef uint8_t role = self.role(point)
        if role <= MISSING:
            # A character that the model lacks is an unknown word whichever it is.
            return self.put(start, end, CHARACTER, <uint32_t>point, text, cost, source)
        if role <= LETTER:
            return self.put(start, end, PLACEHOLDER, role - DIGIT, text, cost, source)
        return self.put(start, end, BREAK if role == STOP else SKIP, <uint32_t>point, text, cost, source)

    cdef inline int put(
        self, uint32_t start, uint32_t end, uint8_t kind, uint32_t unit, str text, double cost, long source
    ) except -1:
        cdef Arc arc = Arc(start, end, unit, unit, 0, self.lattice.text_size, 0, cost, kind, False)
        cdef Py_UCS4 point
        cdef uint32_t code
        for point in text:
            code = point
            self.lattice.put_text(&code, 1)
        arc.text_end = self.lattice.text_size
        self.sources.append(source)
        return self.lattice.put(&arc)
