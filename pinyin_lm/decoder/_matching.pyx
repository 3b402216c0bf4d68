"""The first step in each column: finding the words that end there.

It follows the lexicons' tries over the lattice's arcs. `_scoring` then scores the matches.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport CHARACTER, EMPTY, GUESSED, SLIP, SUFFIX, SYLLABLE, TONE_SHIFT, Arc
from pinyin_lm.decoder._lexicon cimport MAX_WORD_UNITS, TONE_SYLLABLES, Trie, child_range
from pinyin_lm.decoder._trellis cimport NONE, Match, Trellis, check_size, first_hypothesis, spelling
from pinyin_lm.model._arrays cimport get, prefetch_row, seek
from pinyin_lm.model._network cimport PLANE

cdef enum:
    MAX_GAPS = 3
    NEUTRAL_TONE = 5

cdef double WRONG_TONE_COST = 2.5
cdef double NEUTRAL_TONE_COST = 1.0  # in speech a syllable often loses its tone


cdef int follow(Trellis trellis, uint32_t arc_number) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef uint32_t i
    if arc.kind <= CHARACTER and first_hypothesis(trellis, arc.start) < trellis.columns[arc.start].hypotheses:
        descend(trellis, arc_number, NONE)
    if arc.start == 0:
        return 0
    for i in range(trellis.columns[arc.start - 1].matches, trellis.columns[arc.start].matches):
        if trellis.matches[i].kind == arc.kind and trellis.matches[i].length < MAX_WORD_UNITS:
            descend(trellis, arc_number, i)
        elif arc.kind == EMPTY:
            carry(trellis, arc_number, i)
    return 0


cdef int carry(Trellis trellis, uint32_t arc_number, int32_t shorter) except -1 nogil:
    """Take a prefix over an empty arc. Its words were offered where it ended."""
    cdef Match match = trellis.matches[shorter]
    if match.gaps < MAX_GAPS:
        match.arc, match.shorter = arc_number, shorter
        match.cost += trellis.lattice.arcs[arc_number].cost
        match.gaps += 1
        add_match(trellis, &match)
    return 0


cdef inline int descend(Trellis trellis, uint32_t arc_number, int32_t shorter) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef const Trie* trie = &trellis.lexicon.tries[arc.kind]
    cdef Match match = Match(0, arc.start, 0, NONE, 0, 0, arc.kind, 0, False, 0, False, False, False)
    cdef uint32_t begin, end, last, unit, least = arc.unit
    if shorter != NONE:
        match = trellis.matches[shorter]
    elif arc.flags & SUFFIX:
        return 0
    if arc.kind == CHARACTER and arc.last_unit != arc.unit:
        if match.has_wildcard:
            return 0
        match.has_wildcard = True
    match.arc, match.shorter = arc_number, shorter
    match.cost += arc.cost
    match.length += 1
    match.constrained |= arc.glyph != 0 or arc.flags >> TONE_SHIFT != 0
    match.guessed |= arc.flags & (GUESSED | SLIP)
    if match.personal:
        return descend_personal(trellis, match)
    if shorter == NONE and trellis.personal is not None and arc.kind == trellis.personal.kind:
        descend_personal(trellis, match)
    child_range(trie, match.node, &begin, &end)
    # The root usually has every syllable, each in the place of its number.
    match.node = begin + arc.unit
    if shorter == NONE and arc.kind == CHARACTER and arc.unit < PLANE:
        match.node = trellis.lexicon.first_nodes[arc.unit]
    if not (shorter == NONE and begin <= match.node < end and get(&trie.units, match.node) == arc.unit):
        match.node = seek(&trie.units, begin, end, arc.unit)
    while match.node < end:
        unit = get(&trie.units, match.node)
        if not least <= unit <= arc.last_unit:  # the units rise, unless they are damaged
            break
        least = unit + 1
        add_match(trellis, &match)
        if arc.unit == arc.last_unit:  # an initial matches too many for it to pay
            prefetch_row(&trie.words, min(get(&trie.entries, match.node), trie.words.size))
            child_range(trie, match.node, &begin, &last)
            prefetch_row(&trie.units, begin + (last - begin) // 2)
        match.node += 1
    return 0


cdef int descend_personal(Trellis trellis, Match match) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[match.arc]
    match.personal, match.node = True, trellis.personal.nodes[match.node].child
    while match.node and trellis.personal.nodes[match.node].unit <= arc.last_unit:
        if trellis.personal.nodes[match.node].unit >= arc.unit:
            add_match(trellis, &match)
        match.node = trellis.personal.nodes[match.node].sibling
    return 0


cdef inline int add_match(Trellis trellis, const Match* match) except -1 nogil:
    check_size(trellis.match_count)
    reserve(&trellis.matches, &trellis.match_capacity, trellis.match_count + 1, sizeof(Match))
    trellis.matches[trellis.match_count] = match[0]
    trellis.match_count += 1
    return 0


cdef bint is_sure(Trellis trellis, size_t first_arc, size_t end_arc) noexcept nogil:
    cdef size_t i
    for i in range(first_arc, end_arc):
        if trellis.lattice.arcs[i].kind == SYLLABLE and not trellis.lattice.arcs[i].flags & GUESSED:
            return True
    return False


cdef double misfit(Trellis trellis, const Match* match, uint32_t word, uint32_t tones) noexcept nogil:
    cdef const uint32_t* text
    cdef const Arc* arc
    cdef uint32_t tone, allowed
    cdef double cost = 0
    if spelling(trellis, word, &text) != match.length:
        return INFINITY
    while True:
        arc = &trellis.lattice.arcs[match.arc]
        if arc.glyph and text[match.length - 1] != arc.glyph:
            return INFINITY
        tone = arc.flags >> TONE_SHIFT
        allowed = tones >> 5 * (match.length - 1) & 31 if match.length <= TONE_SYLLABLES else 0
        if tone and allowed and not allowed >> (tone - 1) & 1:
            if tone == NEUTRAL_TONE or (allowed >> (NEUTRAL_TONE - 1) and match.length > 1):
                cost += NEUTRAL_TONE_COST
            else:
                cost += WRONG_TONE_COST
        if match.shorter == NONE:
            return cost
        match = &trellis.matches[match.shorter]
