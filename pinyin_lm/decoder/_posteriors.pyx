"""The forward-backward algorithm over the steps that a search kept."""

from libc.math cimport INFINITY, exp, log, log1p
from libc.stdint cimport int32_t
from libc.stdlib cimport free, malloc

from pinyin_lm.decoder._paths cimport arcs_of
from pinyin_lm.decoder._rescoring cimport ending
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Step, first_hypothesis

cdef double LN_10 = log(10)


cdef inline double log_add(double a, double b) noexcept nogil:
    if a < b:
        a, b = b, a
    return a + log1p(exp(b - a)) if b > a - 30 else a


cdef inline const Step* next_way_in(Search search, int32_t* rival) noexcept nogil:
    """The next of a hypothesis's other steps, or NULL."""
    if rival[0] == NONE:
        return NULL
    cdef const Step* step = &search.rivals[rival[0]].step
    rival[0] = search.rivals[rival[0]].following
    return step


cdef inline double own_score(Search search, const Step* step) noexcept nogil:
    return step.score - search.hypotheses[step.previous].step.score


def arc_posteriors(Search search not None, double least=1e-6, double sharpness=1):
    """{(arc, code point or 0): the share of all paths that use it}, and their total in base 10.

    The search must have kept its rivals. Steps with a share under `least` are left out. Scores
    are multiplied by `sharpness`, so a value under 1 flattens the shares.
    """
    cdef double to_nats = LN_10 * sharpness
    cdef size_t count = search.hypothesis_count, i
    if count == 0:
        raise ValueError("nothing has been decoded")
    cdef double* forward = <double*>malloc(2 * count * sizeof(double))
    if forward == NULL:
        raise MemoryError()
    cdef double* backward = forward + count
    cdef double total = -INFINITY, onward, share
    cdef const Step* step
    cdef int32_t rival
    shares = {}
    try:
        with nogil:
            forward[0], backward[0] = 0, -INFINITY
            for i in range(1, count):
                forward[i] = backward[i] = -INFINITY
                step, rival = &search.hypotheses[i].step, search.hypotheses[i].rivals
                while step != NULL:
                    onward = forward[step.previous] + to_nats * own_score(search, step)
                    forward[i] = log_add(forward[i], onward)
                    step = next_way_in(search, &rival)
            for i in range(first_hypothesis(search, search.column_count - 1), count):
                backward[i] = to_nats * ending(search, i)
                total = log_add(total, forward[i] + backward[i])
        for i in range(count - 1, 0, -1):
            step, rival = &search.hypotheses[i].step, search.hypotheses[i].rivals
            while step != NULL and backward[i] > -INFINITY:
                onward = to_nats * own_score(search, step) + backward[i]
                backward[step.previous] = log_add(backward[step.previous], onward)
                share = exp(forward[step.previous] + onward - total)
                if share >= least:
                    for key in arcs_of(search, step):
                        shares[key] = shares.get(key, 0.0) + share
                step = next_way_in(search, &rival)
    finally:
        free(forward)
    return shares, total / LN_10
