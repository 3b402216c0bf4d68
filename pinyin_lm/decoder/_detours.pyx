"""The rivals of the best path, each of which leaves it once and joins it again.

A list of the N best spends itself on combinations of the same few doubts. These do not combine.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t
from libc.stdlib cimport free, malloc

from pinyin_lm.decoder._paths cimport arcs_of, to_str
from pinyin_lm.decoder._rescoring cimport ending
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Step, first_hypothesis, written

from pinyin_lm.decoder._paths import NoPathError


# The best way from a hypothesis to the end.
cdef struct Onward:
    double score
    const Step* step
    int32_t following
    int32_t rank  # how many steps of the best path lead here, or NONE if it is not on that


cdef tuple piece_of(Search search, const Step* step):
    cdef const uint32_t* text
    cdef uint32_t size = written(search, step, &text)
    return (
        to_str(text, size), search.hypotheses[step.previous].column, search.lattice.arcs[step.arc].end,
        arcs_of(search, step),
    )


def detours(Search search not None, double margin):
    """The best path's score and steps; and (loss, first step replaced, end of those, own steps).

    A step is (text, first column, last column, arcs). The search must have
    kept its rivals.
    """
    cdef int32_t best = search.best() if search.column_count else NONE, at, rival, length = 0
    if best == NONE:
        raise NoPathError
    cdef Onward* onward = <Onward*>malloc(search.hypothesis_count * sizeof(Onward))
    if onward == NULL:
        raise MemoryError()
    cdef double top = search.hypotheses[best].step.score + ending(search, best), loss
    cdef const Step* step
    path, found = [], []
    try:
        fill_onward(search, onward)
        at = best
        while at > 0:
            path.append(piece_of(search, &search.hypotheses[at].step))
            at = search.hypotheses[at].step.previous
        at = best
        for length in range(len(path), -1, -1):
            onward[at].rank, at = length, search.hypotheses[at].step.previous
        for at in range(1, search.hypothesis_count):
            step, rival = &search.hypotheses[at].step, search.hypotheses[at].rivals
            while True:
                loss = top - step.score - onward[at].score
                # Each detour is taken once: where it leaves the best way into a hypothesis.
                if loss < margin and (step != &search.hypotheses[at].step or onward[at].step == NULL):
                    found.append((max(loss, 0), *detour_of(search, onward, step, at, len(path))))
                if rival == NONE:
                    break
                step, rival = &search.rivals[rival].step, search.rivals[rival].following
    finally:
        free(onward)
    return top, path[::-1], found


cdef void fill_onward(Search search, Onward* onward) noexcept nogil:
    cdef int32_t last = first_hypothesis(search, search.column_count - 1), at, rival
    cdef const Step* step
    cdef double score
    for at in range(search.hypothesis_count):
        onward[at] = Onward(ending(search, at) if at >= last else -INFINITY, NULL, NONE, NONE)
    for at in range(search.hypothesis_count - 1, 0, -1):
        step, rival = &search.hypotheses[at].step, search.hypotheses[at].rivals
        while True:
            score = onward[at].score + step.score - search.hypotheses[step.previous].step.score
            if score > onward[step.previous].score:
                onward[step.previous] = Onward(score, step, at, NONE)
            if rival == NONE:
                break
            step, rival = &search.rivals[rival].step, search.rivals[rival].following


cdef tuple detour_of(Search search, const Onward* onward, const Step* step, int32_t reached, int32_t length):
    cdef int32_t at = step.previous
    steps = [piece_of(search, step)]
    while onward[at].rank == NONE:
        steps.append(piece_of(search, &search.hypotheses[at].step))
        at = search.hypotheses[at].step.previous
    steps.reverse()
    while onward[reached].rank == NONE and onward[reached].step != NULL:
        steps.append(piece_of(search, onward[reached].step))
        reached = onward[reached].following
    return onward[at].rank, length if onward[reached].rank == NONE else onward[reached].rank, steps
