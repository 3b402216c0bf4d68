"""The first step in each column: finding the words that end there.

It follows the lexicons' tries over the lattice's arcs. `_scoring` then scores the matches.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint32_t

from pinyin_lm._memory cimport reserve
from pinyin_lm.decoder._lattice cimport (
    CHARACTER, EMPTY, GUESSED, INITIAL, SLIP, SUFFIX, SYLLABLE, TONE_SHIFT, Arc,
)
from pinyin_lm.decoder._lexicon cimport (
    FIRST_LETTER, INDEXED_SYLLABLES, MAX_WORD_UNITS, TONE_SYLLABLES, Trie, child_range, has_follower,
    is_ruled_out, seek_follower,
)
from pinyin_lm.decoder._personal cimport child_of
from pinyin_lm.decoder._trellis cimport NONE, Match, Trellis, check_size, first_hypothesis, spelling
from pinyin_lm.model._arrays cimport get, prefetch_row, seek
from pinyin_lm.model._network cimport PLANE

cdef enum:
    MAX_GAPS = 3
    NEUTRAL_TONE = 5

# A word with a slip and another guess is hardly ever meant, and there are very many. Only the two
# halves of a swap across syllables cost so little.
cdef double DEAREST_TWO_SLIPS = 3.7
cdef double DOUBTFUL = 1.3  # an arc that costs less may be a recogniser's first choice
cdef double WRONG_TONE_COST = 2.5
cdef double NEUTRAL_TONE_COST = 1.0  # in speech a syllable often loses its tone


cdef int follow(Trellis trellis, size_t first_arc, size_t end_arc) except -1 nogil:
    cdef uint32_t listed_start = 0, listed = 0, i
    cdef const Arc* arc
    cdef size_t number
    for number in range(first_arc, end_arc):
        arc = &trellis.lattice.arcs[number]
        start_words(trellis, number)
        if arc.start == 0:
            continue
        if not arc.flags & SLIP:
            for i in range(trellis.columns[arc.start - 1].matches, trellis.columns[arc.start].matches):
                continue_word(trellis, number, i)
            continue
        # Dozens of slips share a start, and few of the hundreds of matches there can take one.
        if arc.start != listed_start:
            listed_start, listed = arc.start, list_open_to_slips(trellis, arc.start)
        for i in range(listed):
            continue_word(trellis, number, trellis.slots[i])
    return 0


cdef int list_open_to_slips(Trellis trellis, uint32_t column) except -1 nogil:
    """Puts the matches' numbers in the scratch `slots`, and returns how many there are."""
    cdef uint32_t first = trellis.columns[column - 1].matches, end = trellis.columns[column].matches, i
    cdef const Match* match
    cdef int count = 0
    reserve(&trellis.slots, &trellis.slot_capacity, end - first, sizeof(int32_t))
    for i in range(first, end):
        match = &trellis.matches[i]
        trellis.slots[count] = i
        count += match.cost == 0 or (match.guessed & SLIP != 0 and 2 * match.cost <= DEAREST_TWO_SLIPS)
    return count


cdef inline int start_words(Trellis trellis, uint32_t arc_number) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef bint is_reached = first_hypothesis(trellis, arc.start) < trellis.columns[arc.start].hypotheses
    if arc.kind > CHARACTER or arc.flags & SUFFIX or not is_reached:
        return 0
    if trellis.personal is not None and arc.kind == trellis.personal.kind:
        descend_personal(trellis, arc_number, 0, NONE)
    return descend(trellis, arc_number, 0, NONE)


cdef inline int continue_word(Trellis trellis, uint32_t arc_number, int32_t shorter) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef const Match* match = &trellis.matches[shorter]
    if arc.cost and is_too_doubtful(match, arc):
        return 0
    if arc.kind == EMPTY:
        return carry(trellis, arc_number, shorter)
    if match.cost + arc.cost > trellis.dearest_pair and min(match.cost, arc.cost) > DOUBTFUL:
        return 0
    if match.kind != arc.kind or match.length >= MAX_WORD_UNITS or (match.has_wildcard and is_wildcard(arc)):
        return 0
    if match.personal:
        return descend_personal(trellis, arc_number, match.node, shorter)
    if arc.kind == CHARACTER and not is_wildcard(arc) and is_ruled_out(trellis.lexicon, match.node, arc.unit):
        return 0
    return descend(trellis, arc_number, match.node, shorter)


cdef inline bint is_too_doubtful(const Match* match, const Arc* arc) noexcept nogil:
    if not (match.guessed | arc.flags) & SLIP or not match.cost:
        return False
    return not match.guessed & arc.flags & SLIP or match.cost + arc.cost > DEAREST_TWO_SLIPS


cdef int carry(Trellis trellis, uint32_t arc_number, int32_t shorter) except -1 nogil:
    """Take a prefix over an empty arc. Its words were offered where it ended."""
    cdef Match match = trellis.matches[shorter]
    if match.gaps < MAX_GAPS:
        match.arc, match.shorter = arc_number, shorter
        match.cost += trellis.lattice.arcs[arc_number].cost
        match.gaps += 1
        new_match(trellis)[0] = match
    return 0


cdef inline int descend(
    Trellis trellis, uint32_t arc_number, uint32_t parent, int32_t shorter
) except -1 nogil:
    """Most arcs lead nowhere from `parent`, so a match is built only once its node is found."""
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef const Trie* trie = &trellis.lexicon.tries[arc.kind]
    cdef uint32_t begin, end, last, unit, node, least = arc.unit
    if arc.kind == SYLLABLE and arc.unit >= FIRST_LETTER:
        return 0
    cdef bint is_indexed = (
        arc.kind == SYLLABLE and parent - 1 < trellis.lexicon.indexed_nodes and arc.unit < INDEXED_SYLLABLES
    )
    if is_indexed and arc.unit == arc.last_unit and not has_follower(trellis.lexicon, parent, arc.unit):
        return 0
    child_range(trie, parent, &begin, &end)
    # The root usually has every syllable, each in the place of its number.
    node = begin + arc.unit
    if shorter == NONE and arc.kind == CHARACTER and arc.unit < PLANE:
        node = trellis.lexicon.first_nodes[arc.unit]
    if is_indexed:
        node = seek_follower(trellis.lexicon, parent, arc.unit)
    elif not (shorter == NONE and begin <= node < end and get(&trie.units, node) == arc.unit):
        node = seek(&trie.units, begin, end, arc.unit)
    while node < end:
        unit = get(&trie.units, node)
        if not least <= unit <= arc.last_unit:  # the units rise, unless they are damaged
            break
        least = unit + 1
        add_match(trellis, arc_number, shorter, node, False)
        if arc.unit == arc.last_unit:
            if arc.cost < DOUBTFUL:  # a dearer arc is too seldom taken for it to pay
                prefetch_row(&trie.words, min(get(&trie.entries, node), trie.words.size))
                child_range(trie, node, &begin, &last)
                prefetch_row(&trie.units, begin + (last - begin) // 2)
            break
        node += 1
    return 0


cdef inline int descend_personal(
    Trellis trellis, uint32_t arc_number, uint32_t parent, int32_t shorter
) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef uint32_t node, unit
    if arc.unit == arc.last_unit:
        node = child_of(trellis.personal, parent, arc.unit)
        return add_match(trellis, arc_number, shorter, node, True) if node else 0
    if parent == 0 and arc.kind == SYLLABLE:  # it has hundreds of children, and an initial has few
        for unit in range(arc.unit, arc.last_unit + 1):
            node = child_of(trellis.personal, 0, unit)
            if node:
                add_match(trellis, arc_number, shorter, node, True)
        return 0
    node = trellis.personal.nodes[parent].child
    while node:
        if arc.unit <= trellis.personal.nodes[node].unit <= arc.last_unit:
            add_match(trellis, arc_number, shorter, node, True)
        node = trellis.personal.nodes[node].sibling
    return 0


cdef inline int add_match(
    Trellis trellis, uint32_t arc_number, int32_t shorter, uint32_t node, bint is_personal
) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef Match* match = new_match(trellis)
    if shorter == NONE:
        match[0] = Match(0, arc.start, 0, NONE, 0, 0, arc.kind, 0, False, 0, False, False, is_personal)
    else:
        match[0] = trellis.matches[shorter]
        if arc.flags & INITIAL and trellis.lattice.arcs[match.arc].flags & INITIAL:
            match.cost -= trellis.initial_discount
    match.node, match.arc, match.shorter = node, arc_number, shorter
    match.cost += arc.cost
    match.length += 1
    match.constrained |= arc.glyph != 0 or arc.flags >> TONE_SHIFT != 0
    match.has_wildcard |= is_wildcard(arc)
    match.guessed |= arc.flags & (GUESSED | SLIP)
    return 0


cdef inline Match* new_match(Trellis trellis) except NULL nogil:
    check_size(trellis.match_count)
    reserve(&trellis.matches, &trellis.match_capacity, trellis.match_count + 1, sizeof(Match))
    trellis.match_count += 1
    return &trellis.matches[trellis.match_count - 1]


cdef inline bint is_wildcard(const Arc* arc) noexcept nogil:
    return arc.kind == CHARACTER and arc.last_unit != arc.unit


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
