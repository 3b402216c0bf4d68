"""Adding a rescorer's bonuses to a finished search, in place.

A rescorer gives a bonus to each character that an arc may write. Once the bonuses are added, the
best path, the N best and the posteriors are read from the search in the usual way.
"""

from libc.stdint cimport int32_t
from libc.stdlib cimport free, malloc

from pinyin_lm.decoder._paths cimport arcs_of
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport NONE, Hypothesis, Step


def add_bonuses(Search search not None, dict bonuses not None, double unlisted=0):
    """Add to each step the base-10 bonuses of its arcs, and choose each hypothesis's best step anew.

    `bonuses` is keyed as `arc_posteriors` is, by (arc, code point or 0). A key that it lacks gets
    `unlisted`. The search must have kept its rivals.
    """
    cdef size_t count = search.hypothesis_count, i
    cdef Hypothesis* hypothesis
    cdef Step* other
    cdef int32_t rival
    if count == 0:
        raise ValueError("nothing has been decoded")
    # How far each hypothesis's score has moved, which every step out of it inherits.
    cdef double* moved = <double*>malloc(count * sizeof(double))
    if moved == NULL:
        raise MemoryError()
    try:
        moved[0] = 0
        for i in range(1, count):
            hypothesis = &search.hypotheses[i]
            moved[i] = -hypothesis.step.score
            move_step(search, &hypothesis.step, moved, bonuses, unlisted)
            rival = hypothesis.rivals
            while rival != NONE:
                other = &search.rivals[rival].step
                move_step(search, other, moved, bonuses, unlisted)
                if other.score > hypothesis.step.score:
                    swap(other, &hypothesis.step)
                rival = search.rivals[rival].following
            moved[i] += hypothesis.step.score
    finally:
        free(moved)


cdef int move_step(Search search, Step* step, const double* moved, dict bonuses, double unlisted) except -1:
    step.score += moved[step.previous]
    for key in arcs_of(search, step):
        step.score += <double>bonuses.get(key, unlisted)
    return 0


cdef inline void swap(Step* a, Step* b) noexcept nogil:
    cdef Step kept = a[0]
    a[0] = b[0]
    b[0] = kept
