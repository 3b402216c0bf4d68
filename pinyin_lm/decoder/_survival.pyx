"""The last step in each column: merging paths with equal states, and keeping the best."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._rescoring cimport carry_context, rescore
from pinyin_lm.decoder._trellis cimport NONE, RESTART, STAY, Candidate, Hypothesis, Rival, Trellis
from pinyin_lm.model._arrays cimport group_range, prefetch_row
from pinyin_lm.model._network cimport start_context
from pinyin_lm.model._ngrams cimport BATCH, Level, Seek, State, advance_with, seek_together

cdef enum:
    FEW = 64  # candidates, which are sorted by counting


cdef int keep_best(Trellis trellis) except -1 nogil:
    cdef size_t size = keep_above(trellis.candidates, trellis.candidate_count, trellis.floor), done = 0, count
    trellis.work.candidates += size
    size = sort_best(trellis.candidates, size, trellis.max_candidates)
    if size and trellis.character_weight:
        size = rescore(trellis, size)
        size = sort_best(trellis.candidates, size, size)
    cdef double floor = trellis.candidates.step.score - trellis.state_beam if size else 0
    while size and trellis.candidates[size - 1].step.score < floor:
        size -= 1
    cdef size_t first = trellis.hypothesis_count, slot_count = 16
    cdef size_t room = min(size, <size_t>trellis.max_states)
    while slot_count < 2 * room:
        slot_count *= 2
    reserve(&trellis.slots, &trellis.slot_capacity, slot_count, sizeof(int32_t))
    reserve(&trellis.hypotheses, &trellis.hypothesis_capacity, first + room + 1, sizeof(Hypothesis))
    memset(trellis.slots, 0xFF, slot_count * sizeof(int32_t))
    while done < size and (trellis.keeps_rivals or trellis.hypothesis_count < first + room):
        count = min(size - done, <size_t>BATCH)
        if not trellis.keeps_rivals:
            count = min(count, first + room - trellis.hypothesis_count)
        admit(trellis, trellis.candidates + done, count, first + room, slot_count - 1)
        done += count
    return 0


cdef inline size_t keep_above(Candidate* items, size_t size, double floor) noexcept nogil:
    cdef size_t kept = 0, i
    for i in range(size):
        items[kept] = items[i]
        kept += items[i].step.score >= floor
    return kept


cdef int by_score(const void* a, const void* b) noexcept nogil:
    cdef const Candidate* first = <const Candidate*>a
    cdef const Candidate* second = <const Candidate*>b
    if first.step.score != second.step.score:
        return -1 if first.step.score > second.step.score else 1
    # Equal scores need an order too, for every C library to give the same answer.
    if first.step.word != second.step.word:
        return -1 if first.step.word < second.step.word else 1
    return first.step.previous - second.step.previous


cdef size_t sort_best(Candidate* items, size_t size, size_t limit) noexcept nogil:
    """Put the best `limit` first, in order, and return how many there are."""
    cdef Candidate copy[FEW]
    cdef int32_t keys[FEW]
    cdef int32_t rank
    cdef double best = -INFINITY
    cdef size_t i, j
    if size > FEW and size > limit:
        select_best(items, size, limit)
        size = limit
    if size > FEW:
        qsort(items, size, sizeof(Candidate), by_score)
    elif size > 1:
        # Each goes to the place that counts those ahead of it: no branch, and it vectorises.
        for i in range(size):
            best = max(best, items[i].step.score)
        for i in range(size):
            copy[i] = items[i]
            keys[i] = <int32_t>(min(best - items[i].step.score, 255.0) * 131072) * FEW + <int32_t>i
        for i in range(size):
            rank = 0
            for j in range(size):
                rank += keys[j] < keys[i]
            items[rank] = copy[i]
    return min(size, limit)


cdef void select_best(Candidate* items, Py_ssize_t size, Py_ssize_t count) noexcept nogil:
    """Move the `count` best to the front, by Hoare's selection."""
    cdef Py_ssize_t low = 0, high = size - 1, i, j
    cdef double pivot
    while low < high:
        pivot, i, j = items[count].step.score, low, high
        while i <= j:
            while items[i].step.score > pivot:
                i += 1
            while items[j].step.score < pivot:
                j -= 1
            if i <= j:
                items[i], items[j] = items[j], items[i]
                i, j = i + 1, j - 1
        if j < count:
            low = i
        if count < i:
            high = j


cdef inline int admit(
    Trellis trellis, const Candidate* items, size_t count, size_t limit, size_t mask
) except -1 nogil:
    """Work out these candidates' states. The searches for their two-word histories run together."""
    cdef const Level* levels = &trellis.model.levels[0]
    cdef const State* before
    cdef Seek seeks[BATCH]
    cdef Hypothesis* new
    cdef size_t i
    for i in range(count):
        if items[i].token < RESTART and trellis.model.longest:
            prefetch_row(&levels[0].starts, items[i].token)
    for i in range(count):
        seeks[i] = Seek(0, 0, trellis.hypotheses[items[i].step.previous].state.words[0])
        if items[i].token < RESTART and items[i].matched and trellis.model.longest > 1:
            group_range(
                &levels[0].children, items[i].token, levels[1].histories.size, &seeks[i].at, &seeks[i].end
            )
            trellis.work.probes += 1
    if trellis.model.longest > 1:
        seek_together(&levels[1].histories, seeks, count)
    for i in range(count):
        new = &trellis.hypotheses[trellis.hypothesis_count]
        before = &trellis.hypotheses[items[i].step.previous].state
        new.step, new.column, new.rivals = items[i].step, trellis.column_count, NONE
        start_context(&new.context)
        new.added = 0
        if items[i].token == STAY:
            new.state = before[0]
        elif items[i].token == RESTART:
            new.state = trellis.start[0]
        else:
            advance_with(trellis.model, before, items[i].token, items[i].matched, &seeks[i], &new.state)
        if merge(trellis, new, limit, mask):
            if new.state.depth:
                prefetch_row(&levels[0].successors.keys, new.state.begin[0] // 2 + new.state.end[0] // 2)
            if new.state.depth > 1:
                prefetch_row(&levels[1].successors.keys, new.state.begin[1] // 2 + new.state.end[1] // 2)
            if trellis.character_weight:
                carry_context(trellis, &items[i], new)
    return 0


cdef inline int merge(Trellis trellis, const Hypothesis* new, size_t limit, size_t mask) except -1 nogil:
    """Keep the hypothesis if its state is new and there is room, and return whether it was kept."""
    cdef size_t slot = (new.state.node * 8ULL + new.state.depth) * 0x9E3779B97F4A7C15ULL >> 32
    cdef Hypothesis* same
    while trellis.slots[slot & mask] != NONE:
        same = &trellis.hypotheses[trellis.slots[slot & mask]]
        if same.state.node == new.state.node and same.state.depth == new.state.depth:
            if trellis.keeps_rivals:
                reserve(&trellis.rivals, &trellis.rival_capacity, trellis.rival_count + 1, sizeof(Rival))
                trellis.rivals[trellis.rival_count] = Rival(new.step, same.rivals)
                trellis.rivals[trellis.rival_count].step.score = min(new.step.score, same.step.score)
                same.rivals = trellis.rival_count
                trellis.rival_count += 1
            return False
        slot += 1
    if trellis.hypothesis_count == limit:
        return False
    trellis.slots[slot & mask] = trellis.hypothesis_count
    trellis.hypothesis_count += 1
    return True
