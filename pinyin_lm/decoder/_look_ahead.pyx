"""Look-ahead pruning: scoring the whole input with unigrams, to drop hopeless words early.

A beam compares only the paths that end in one column. So without this, a column inside a syllable
or a plain word would be searched as widely as any.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint32_t

from pinyin_lm._memory cimport prefetch
from pinyin_lm.decoder._lattice cimport CHARACTER, EMPTY, GUESSED, PLACEHOLDER, SYLLABLE, Arc
from pinyin_lm.decoder._lexicon cimport SURNAME, Spellings, Trie, bound_at, cost_at, entry_range
from pinyin_lm.decoder._matching cimport is_sure
from pinyin_lm.decoder._trellis cimport NODE_COSTS, Column, Match, NodeCost, Trellis
from pinyin_lm.model._arrays cimport get, group_range, prefetch_range, prefetch_row
from pinyin_lm.model._ngrams cimport Level

cdef enum:
    PREFETCHED = 256  # words

cdef uint32_t NUMBER_PLACEHOLDER = 0
cdef float USUAL_LIFT = 0.5  # of a word above its unigram
cdef float TEXT_COST = 2.0, UNKNOWN_COST = 10.0


cdef inline float worth_of(Trellis trellis, const Match* match) noexcept nogil:
    """About the most that one of its words adds to a path."""
    cdef uint32_t key = 2 * match.node + match.kind
    cdef NodeCost* known = &trellis.node_costs[key % NODE_COSTS]
    if known.key != key and match.length == 1:  # these have the most words, and come again and again
        known[0] = NodeCost(key, least_cost(trellis, match))
    cdef double least = known.least if known.key == key else least_cost(trellis, match)
    if least == INFINITY:  # only a part of names, which is no worse than an unknown word
        return -UNKNOWN_COST - match.cost
    return trellis.lm_scale * (USUAL_LIFT - least) - match.cost


cdef inline float least_cost(Trellis trellis, const Match* match) noexcept nogil:
    cdef const Trie* trie = &trellis.lexicon.tries[match.kind]
    cdef uint32_t run = get(&trie.runs, match.node), entry, end, word
    cdef double least = INFINITY
    entry_range(trie, match.node, &entry, &end)
    if 0 < run <= end - entry:
        least, entry = bound_at(trie, entry), entry + run
    while entry < end:
        word = get(&trie.words, entry)
        if word < trellis.lexicon.names.firsts[<int>SURNAME]:
            least = min(least, bound_at(trie, entry) + cost_at(trie, entry))
        entry = entry + 1 if word < trellis.model.size else end
    return least


cdef inline float text_worth(const Arc* arc, bint sure) noexcept nogil:
    if arc.kind < CHARACTER or (sure and arc.flags & GUESSED):
        return -INFINITY
    return -arc.cost - (UNKNOWN_COST if arc.kind == CHARACTER else TEXT_COST)


cdef inline bint is_number_or_tone(const Arc* arcs, size_t begin, size_t end) noexcept nogil:
    """Whether a column's arcs read a digit both ways, as in 5yue1ri. Only context can tell."""
    cdef bint number = False, syllable = False
    cdef size_t i
    for i in range(begin, end):
        number |= arcs[i].kind == PLACEHOLDER and arcs[i].unit == NUMBER_PLACEHOLDER
        syllable |= arcs[i].kind == SYLLABLE
    return number and syllable


cdef int score_ahead(Trellis trellis) except -1 nogil:
    cdef const Arc* arcs = trellis.lattice.arcs
    cdef Column* columns = trellis.columns
    cdef size_t last = trellis.lattice.last_column, column, i
    cdef Column* start
    cdef Match* match
    cdef double best, before, after
    cdef bint sure
    for i in range(trellis.match_count):
        if trellis.matches[i].constrained or trellis.matches[i].personal:
            return 0  # which of its words fit is not known yet
    columns[0].before, columns[0].after = 0, -INFINITY
    for column in range(1, last + 1):
        if is_number_or_tone(arcs, columns[column - 1].arcs, columns[column].arcs):
            return 0
        sure, before = is_sure(trellis, columns[column - 1].arcs, columns[column].arcs), -INFINITY
        for i in range(columns[column - 1].matches, columns[column].matches):
            match = &trellis.matches[i]
            if (sure and match.guessed) or arcs[match.arc].kind == EMPTY:
                match.worth = -INFINITY
            else:
                match.worth = worth_of(trellis, match)
            before = max(before, columns[match.start].before + match.worth)
        for i in range(columns[column - 1].arcs, columns[column].arcs):
            before = max(before, columns[arcs[i].start].before + text_worth(&arcs[i], sure))
        columns[column].before, columns[column].after = before, -INFINITY
    best, columns[last].after = columns[last].before, 0
    if not -INFINITY < best < INFINITY:
        return 0
    for column in range(last, 0, -1):
        sure, after = is_sure(trellis, columns[column - 1].arcs, columns[column].arcs), columns[column].after
        columns[column].loss = best - columns[column].before - after
        for i in range(columns[column - 1].matches, columns[column].matches):
            match = &trellis.matches[i]
            columns[match.start].after = max(columns[match.start].after, after + match.worth)
            if not best - columns[match.start].before - match.worth - after <= trellis.look_ahead:
                match.cost = INFINITY
        for i in range(columns[column - 1].arcs, columns[column].arcs):
            start = &columns[arcs[i].start]
            start.after = max(start.after, after + text_worth(&arcs[i], sure))
    return 0


cdef void prefetch_words(Trellis trellis, size_t first_match, size_t end_match) noexcept nogil:
    """The search would wait for each of these rows in turn. Asked for together, they come together."""
    cdef const Level* levels = &trellis.model.levels[0]
    cdef const Spellings* spellings = &trellis.lexicon.spellings
    cdef uint32_t words[PREFETCHED]
    cdef uint32_t count = 0, entry, begin, end, i
    cdef const Match* match
    cdef const Trie* trie
    cdef size_t number
    for number in range(first_match, end_match):
        match = &trellis.matches[number]
        if match.cost == INFINITY or match.personal or count == PREFETCHED:
            continue
        trie = &trellis.lexicon.tries[match.kind]
        entry_range(trie, match.node, &entry, &end)
        words[count] = get(&trie.words, entry) if entry < end else trellis.model.size
        if words[count] < trellis.model.size:
            prefetch_row(&levels[0].starts, words[count])
            prefetch_row(&spellings.starts, words[count])
            prefetch(&trellis.model.unigrams[words[count]])
            count += 1
    for i in range(count):
        prefetch_row(&spellings.points, get(&spellings.starts, words[i]))
        group_range(&levels[0].starts, words[i], levels[0].successors.size, &begin, &end)
        prefetch_range(&levels[0].successors.keys, begin, end)
        if trellis.model.longest > 1:
            group_range(&levels[0].children, words[i], levels[1].histories.size, &begin, &end)
            prefetch_range(&levels[1].histories.keys, begin, end)
