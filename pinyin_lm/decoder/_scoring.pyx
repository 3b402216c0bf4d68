"""The second step in each column: scoring each matched word after each path, by the n-grams."""

from libc.math cimport INFINITY, log10f, powf
from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t

from pinyin_lm._memory cimport prefetch, reserve
from pinyin_lm.decoder._lattice cimport CHARACTER, EMPTY, GUESSED, PLACEHOLDER, SKIP, SLIP, Arc
from pinyin_lm.decoder._lexicon cimport (
    GIVEN_FIRST, GIVEN_LAST, PLACEHOLDER_COUNT, SURNAME, Names, Trie, bound_at, cost_at, entry_range,
)
from pinyin_lm.decoder._matching cimport is_sure, misfit
from pinyin_lm.decoder._personal cimport PersonalWord, is_offered, with_habits
from pinyin_lm.decoder._rescoring cimport clause_end
from pinyin_lm.decoder._trellis cimport (
    NONE, PERSONAL_WORD, RESTART, STAY, Candidate, Hypothesis, Match, Step, Trellis, first_hypothesis,
)
from pinyin_lm.model._arrays cimport get, prefetch_eighths, prefetch_row, seek
from pinyin_lm.model._ngrams cimport (
    BATCH, MAX_HISTORY, UNKNOWN_ID, GuideRow, Keyed, Seek, State, guided, key_at, open_guide_row, score,
    seek_together, value_at,
)

cdef double LIKELIEST_NAME = -0.5  # no context makes a name likelier than this
cdef double FURTHER_REACH = 0.6  # of a word that is known to have followed the last one


# Consecutive words to be scored after one hypothesis.
cdef struct Probe:
    const Trie* trie
    uint32_t entry  # the first
    uint32_t word
    uint32_t size
    uint32_t token  # what the model knows the first of them as
    uint32_t source
    uint32_t match
    double base  # the path's score, less the costs that the words share


# Probes wait here, so that their searches of the bigrams can miss the cache at the same time.
cdef struct Queue:
    Probe probes[BATCH]
    Seek seeks[BATCH]
    uint32_t size


cdef int offer_column(Trellis trellis, size_t first_match, size_t first_arc, size_t end_arc) except -1 nogil:
    cdef const Arc* arcs = trellis.lattice.arcs
    cdef const Match* match
    cdef bint is_spelt = is_sure(trellis, first_arc, end_arc)
    cdef double guess_cost = trellis.spelt_cost if is_spelt else 0, cost
    cdef double slip_cost = trellis.spelt_slip_cost if is_spelt else 0
    cdef Queue queue
    cdef size_t i
    cdef int leading
    trellis.candidate_count, trellis.floor, queue.size = 0, -INFINITY, 0
    # The best paths' commonest words go first: their scores prune most of the others unprobed.
    for leading in range(1, -1, -1):
        for i in range(trellis.match_count, first_match, -1):
            match = &trellis.matches[i - 1]
            cost = match.cost + (slip_cost if match.guessed & SLIP else guess_cost if match.guessed else 0)
            if cost == INFINITY or arcs[match.arc].kind == EMPTY or is_hopeless(trellis, match.start, cost):
                continue
            if not match.personal:
                queue_words(trellis, &queue, i - 1, cost, leading)
            elif not leading:
                offer_personal(trellis, i - 1, cost)
        flush(trellis, &queue)
    for i in range(first_arc, end_arc):
        cost = arcs[i].cost + (guess_cost if arcs[i].flags & GUESSED else 0)
        if arcs[i].kind >= CHARACTER and cost < INFINITY:
            offer_text(trellis, i, cost)
    return 0


cdef inline bint is_hopeless(Trellis trellis, uint32_t start, double cost) noexcept nogil:
    """Whether even the best path to a word's start falls out of the beam by its arcs' cost alone."""
    cdef uint32_t best = first_hypothesis(trellis, start)
    if best == trellis.columns[start].hypotheses:
        return True
    return trellis.hypotheses[best].step.score - cost < trellis.floor


cdef inline int queue_words(
    Trellis trellis, Queue* queue, uint32_t number, double arcs_cost, bint leading
) except -1 nogil:
    cdef const Match* match = &trellis.matches[number]
    cdef const Trie* trie = &trellis.lexicon.tries[match.kind]
    cdef uint32_t run = get(&trie.runs, match.node), begin, end, word, i
    cdef uint32_t first = first_hypothesis(trellis, match.start)
    cdef uint32_t last = trellis.columns[match.start].hypotheses
    cdef uint32_t first_name = trellis.lexicon.names.firsts[<int>SURNAME]
    cdef double cost = 0
    cdef bint queued
    entry_range(trie, match.node, &begin, &end)
    if 0 < run <= end - begin and not match.constrained:
        if <uint64_t>get(&trie.words, begin) + run <= trellis.model.size:
            if leading:
                queue_run(trellis, queue, number, trie, begin, run, arcs_cost, first, min(first + 1, last))
            elif first + 1 < last:
                queue_run(trellis, queue, number, trie, begin, run, arcs_cost, first + 1, last)
            begin += run
    if leading or begin == end:
        return 0
    for i in range(begin, end):
        word = get(&trie.words, i)
        if word >= first_name:
            break
        if match.constrained:
            cost = misfit(trellis, match, word & (PERSONAL_WORD - 1), trellis.lexicon.tones_at(i))
            if cost == INFINITY:
                continue
        queued = queue_run(trellis, queue, number, trie, i, 1, arcs_cost + cost, first, last)
        # Unknown characters differ only in their rising costs.
        if word >= trellis.model.size and cost == 0:
            if not (queued and trellis.keeps_rivals):
                break
            flush(trellis, queue)
    if get(&trie.words, end - 1) >= first_name:
        for i in range(first, last):
            offer_name_parts(trellis, number, arcs_cost, trie, begin, end, i)
    return 0


cdef inline int offer_name_parts(
    Trellis trellis, uint32_t number, double arcs_cost, const Trie* trie, uint32_t begin, uint32_t end,
    uint32_t source,
) except -1 nogil:
    """The entries from the last backward: surnames, or within a name its given characters."""
    cdef const Match* match = &trellis.matches[number]
    cdef const Names* names = &trellis.lexicon.names
    cdef const State* state = &trellis.hypotheses[source].state
    cdef int least = SURNAME, most = SURNAME, scored = -1, part
    cdef uint32_t word, matched = 0
    cdef double base = trellis.hypotheses[source].step.score - arcs_cost * (1 + trellis.name_trust)
    cdef double hope = LIKELIEST_NAME, cost
    cdef float part_score = 0
    if state.words[0] == names.tokens[<int>SURNAME]:
        least, most, hope = GIVEN_FIRST, GIVEN_LAST, 0
    elif state.words[0] == names.tokens[<int>GIVEN_FIRST]:
        least, most, hope = GIVEN_LAST, GIVEN_LAST, 0
    while end > begin:
        end -= 1
        word = get(&trie.words, end)
        part = (word >= names.firsts[<int>GIVEN_FIRST]) + (word >= names.firsts[<int>GIVEN_LAST])
        if word < names.firsts[<int>SURNAME] or part > most:
            break
        cost = cost_at(trie, end)
        if part < least or base + trellis.lm_scale * (hope - cost) < trellis.floor:
            continue
        if part != scored:
            part_score, scored = score(trellis.model, state, names.tokens[part], &matched), part
        word &= PERSONAL_WORD - 1
        make_room(trellis)
        offer(
            trellis,
            Step(
                base + trellis.lm_scale * (part_score - cost)
                - (misfit(trellis, match, word, trellis.lexicon.tones_at(end)) if match.constrained else 0),
                source, word, match.arc, number,
            ),
            names.tokens[part], matched, part_score - cost,
        )
    return 0


cdef inline int queue_run(
    Trellis trellis, Queue* queue, uint32_t match, const Trie* trie, uint32_t entry, uint32_t size,
    double cost, uint32_t first, uint32_t last,
) except -1 nogil:
    """Returns whether any of the hypotheses from `first` to `last` gives the words a chance."""
    cdef double ceiling = -bound_at(trie, entry), hope = ceiling + trellis.reach
    cdef uint32_t word = get(&trie.words, entry), source
    cdef uint32_t token = word if word < trellis.model.size else <uint32_t>UNKNOWN_ID
    cdef const Hypothesis* hypothesis
    if trellis.model.guide.words != NULL:
        # This ceiling allows for the guide's lift already, so the reach counts from the unigram.
        hope = max(ceiling, trellis.model.unigrams[token] + trellis.reach)
    hope = trellis.lm_scale * min(0.0, hope)
    if size == 1:
        hope -= cost_at(trie, entry)
    for source in range(first, last):
        hypothesis = &trellis.hypotheses[source]
        if hypothesis.step.score - cost + hope < trellis.floor:
            return source > first
        queue.probes[queue.size] = Probe(
            trie, entry, word, size, token, source, match, hypothesis.step.score - cost
        )
        queue.seeks[queue.size] = Seek(0, 0, token)
        if hypothesis.state.depth:
            queue.seeks[queue.size].at = hypothesis.state.begin[0]
            queue.seeks[queue.size].end = hypothesis.state.end[0]
        queue.size += 1
        if queue.size == BATCH:
            flush(trellis, queue)
    return True


cdef int flush(Trellis trellis, Queue* queue) except -1 nogil:
    cdef const State* state
    cdef uint32_t i
    seek_together(&trellis.model.levels[0].successors, queue.seeks, queue.size)
    trellis.work.probes += queue.size
    for i in range(queue.size):
        state = &trellis.hypotheses[queue.probes[i].source].state
        if state.depth > 1 and queue.seeks[i].at < queue.seeks[i].end:
            prefetch_eighths(
                &trellis.model.levels[1].successors.keys, state.begin[1], (state.end[1] - state.begin[1]) // 2
            )
        prefetch_row(&queue.probes[i].trie.costs, queue.probes[i].entry)
        prefetch(&trellis.model.unigrams[queue.probes[i].token])
    for i in range(queue.size):
        reserve(
            &trellis.candidates, &trellis.candidate_capacity,
            trellis.candidate_count + 2 * queue.probes[i].size + 1, sizeof(Candidate),
        )
        offer_seen(trellis, &queue.probes[i], queue.seeks[i].at, queue.seeks[i].end)
        offer_unseen(trellis, &queue.probes[i], queue.seeks[i].at, queue.seeks[i].end)
    queue.size = 0
    return 0


cdef inline void offer_seen(Trellis trellis, const Probe* probe, uint32_t at, uint32_t end) noexcept nogil:
    """The words that were seen after the hypothesis. Their bigrams start at `at`."""
    cdef const State* state = &trellis.hypotheses[probe.source].state
    cdef const Keyed* table
    cdef uint32_t cursors[MAX_HISTORY]
    cdef uint32_t sought = 1, word, depth, i
    cdef float word_score
    cdef double reach = trellis.reach + FURTHER_REACH
    # Damage could repeat a key, and there is room for each word once.
    end = at + min(end - at, probe.size)
    for i in range(at, end):
        cursors[0] = i
        word = key_at(&trellis.model.levels[0].successors, cursors[0])
        if word - probe.token >= probe.size:
            break
        # The words come commonest first, so the rest are out of reach too.
        if probe.base + trellis.lm_scale * (trellis.model.unigrams[word] + reach) < trellis.floor:
            break
        depth = 1
        while depth < state.depth:
            table = &trellis.model.levels[depth].successors
            if depth == sought:
                cursors[depth] = seek(&table.keys, state.begin[depth], state.end[depth], word)
                sought += 1
                trellis.work.probes += 1
            while cursors[depth] < state.end[depth] and key_at(table, cursors[depth]) < word:
                cursors[depth] += 1
            if cursors[depth] == state.end[depth] or key_at(table, cursors[depth]) != word:
                break
            depth += 1
        table = &trellis.model.levels[depth - 1].successors
        word_score = state.backoff[depth] + value_at(table, cursors[depth - 1])
        offer_word(trellis, probe, word - probe.token, depth, word_score)


cdef inline void offer_unseen(Trellis trellis, const Probe* probe, uint32_t at, uint32_t end) noexcept nogil:
    """The other words. They come commonest first, so this soon stops."""
    cdef const State* state = &trellis.hypotheses[probe.source].state
    cdef double base = probe.base + trellis.lm_scale * state.backoff[0]
    cdef bint is_guided = trellis.model.guide.words != NULL and state.depth
    cdef GuideRow row = GuideRow(0, 0, 0, 0, 0)
    cdef float lower, needed = 0
    cdef uint32_t i
    for i in range(probe.size):
        if base - trellis.lm_scale * bound_at(probe.trie, probe.entry + i) < trellis.floor:
            break
        if is_guided and i == 0:
            open_guide_row(&trellis.model.guide, state.words[0], &row)
            needed = 0.999 * powf(10, (trellis.floor - base) / trellis.lm_scale)
        if at < end and key_at(&trellis.model.levels[0].successors, at) == probe.token + i:
            at += 1
        elif not is_guided:
            offer_word(trellis, probe, i, 0, state.backoff[0] + trellis.model.unigrams[probe.token + i])
        else:
            lower = guided(&trellis.model.guide, &row, probe.token + i)
            if lower >= needed:
                offer_word(trellis, probe, i, 0, state.backoff[0] + log10f(lower))


cdef inline void offer_word(
    Trellis trellis, const Probe* probe, uint32_t place, uint32_t matched, float word_score
) noexcept nogil:
    cdef double total = probe.base + trellis.lm_scale * word_score - cost_at(probe.trie, probe.entry + place)
    cdef uint32_t word = probe.word + place & (PERSONAL_WORD - 1)
    cdef Step step = Step(total, probe.source, word, trellis.matches[probe.match].arc, probe.match)
    offer(trellis, step, probe.token + place, matched, word_score)


cdef inline void offer(
    Trellis trellis, Step step, uint32_t token, uint32_t matched, float word_score
) noexcept nogil:
    """There must be room. With no branch, since about half are kept. NaN, from damage, is not."""
    cdef bint kept = (step.score >= trellis.floor) & (step.score < INFINITY)
    trellis.candidates[trellis.candidate_count] = Candidate(step, token, matched, word_score)
    trellis.candidate_count += kept
    trellis.floor = max(trellis.floor, step.score - trellis.beam) if step.score < INFINITY else trellis.floor


cdef inline int make_room(Trellis trellis) except -1 nogil:
    return reserve(
        &trellis.candidates, &trellis.candidate_capacity, trellis.candidate_count + 1, sizeof(Candidate)
    )


cdef int offer_personal(Trellis trellis, uint32_t number, double arcs_cost) except -1 nogil:
    cdef const Match* match = &trellis.matches[number]
    cdef uint32_t own = trellis.personal.nodes[match.node].word, source, matched
    cdef const PersonalWord* word
    cdef const State* state
    cdef double cost, total
    cdef float word_score
    while own:
        word, cost = &trellis.personal.words[own], arcs_cost
        if not is_offered(word):
            cost = INFINITY
        elif match.constrained:
            cost += misfit(trellis, match, own | PERSONAL_WORD, word.tones)
        for source in range(first_hypothesis(trellis, match.start), trellis.columns[match.start].hypotheses):
            total, state = trellis.hypotheses[source].step.score - cost, &trellis.hypotheses[source].state
            if total < trellis.floor or cost == INFINITY:
                break
            matched = 0
            word_score = score(trellis.model, state, word.token, &matched) if word.in_model else 0
            total += trellis.lm_scale * with_habits(trellis.personal, state, own, word_score)
            make_room(trellis)
            offer(
                trellis, Step(total, source, own | PERSONAL_WORD, match.arc, number), word.token, matched,
                word_score,
            )
        own = word.following
    return 0


cdef int offer_text(Trellis trellis, uint32_t arc_number, double cost) except -1 nogil:
    cdef const Arc* arc = &trellis.lattice.arcs[arc_number]
    cdef const Hypothesis* hypothesis
    cdef uint32_t token = RESTART, taken, source, matched = 0
    cdef float word_score
    cdef double total
    if arc.kind == CHARACTER:
        if arc.last_unit != arc.unit or trellis.lexicon.word_of(&arc.unit, 1) != UINT32_MAX:
            return 0  # it was offered as a word
        token = UNKNOWN_ID
    elif arc.kind in (SKIP, EMPTY):
        token = STAY
    elif arc.kind == PLACEHOLDER and arc.unit < PLACEHOLDER_COUNT:
        if trellis.lexicon.placeholders[arc.unit] < trellis.model.size:
            token = trellis.lexicon.placeholders[arc.unit]
    for source in range(first_hypothesis(trellis, arc.start), trellis.columns[arc.start].hypotheses):
        hypothesis = &trellis.hypotheses[source]
        total, taken, word_score = hypothesis.step.score - cost, token, 0
        if token == RESTART:
            total += clause_end(trellis, source, arc.unit)
        elif token == STAY or (arc.kind == PLACEHOLDER and hypothesis.state.words[0] == token):
            taken = STAY  # a run of digits or of Latin words is one placeholder
        else:
            word_score = score(trellis.model, &hypothesis.state, token, &matched)
        make_room(trellis)
        total += trellis.lm_scale * word_score
        offer(trellis, Step(total, source, NONE, arc_number, NONE), taken, matched, word_score)
    return 0
