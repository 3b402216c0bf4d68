"""The Viterbi search over the words that a lattice spells."""

cimport cython
from libc.math cimport INFINITY, log10f, powf
from libc.stdint cimport INT32_MAX, UINT32_MAX, int32_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from pinyin_lm._memory cimport check_index, reserve
from pinyin_lm.decoder._lattice cimport (
    CHARACTER, EMPTY, GUESSED, PLACEHOLDER, SKIP, SUFFIX, SYLLABLE, TONE_SHIFT, Arc, Lattice,
)
from pinyin_lm.decoder._lexicon cimport (
    FIXED_POINT, MAX_WORD_UNITS, PLACEHOLDER_COUNT, RUN_BITS, TONE_SYLLABLES, Entry, Lexicon, Trie,
    child_range, entry_range, spell,
)
from pinyin_lm.decoder._personal cimport PersonalLexicon, PersonalWord, personal_score
from pinyin_lm.model._ngrams cimport (
    END_ID, MAX_HISTORY, START_ID, UNKNOWN_ID, GuideRow, Keyed, State, advance, guided, key_at,
    lower_bound, open_guide_row, score, seek, value_at,
)

# What a candidate does to the state, other than add a word to it.
cdef uint32_t STAY = UINT32_MAX
cdef uint32_t RESTART = UINT32_MAX - 1

cdef enum:
    MAX_GAPS = 3

cdef double WRONG_TONE_COST = 2.5
cdef double NEUTRAL_TONE_COST = 1.0  # in speech a syllable often loses its tone
cdef double FIXED_STEP = 1.0 / FIXED_POINT


cdef inline void sift_down(Candidate* heap, size_t size, size_t at) noexcept nogil:
    cdef Candidate moved = heap[at]
    cdef size_t child
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and heap[child + 1].step.score > heap[child].step.score
        if heap[child].step.score <= moved.step.score:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = moved


@cython.final
cdef class Search:
    """The working memory of one search at a time. It starts with the beam off."""

    def __cinit__(self, Lexicon lexicon not None, Lattice lattice not None, PersonalLexicon personal=None):
        if personal is not None and personal.lexicon is not lexicon:
            raise ValueError("the personal lexicon belongs to another model")
        self.lexicon, self.lattice, self.personal = lexicon, lattice, personal
        self.model, self.start = &lexicon.ngrams.model, &lexicon.ngrams.start
        self.beam = self.reach = INFINITY
        self.max_states = UINT32_MAX
        self.lm_scale = 1

    def __dealloc__(self):
        free(self.columns)
        free(self.matches)
        free(self.hypotheses)
        free(self.rivals)
        free(self.candidates)
        free(self.slots)
        free(self.backed_off)

    def decode(self):
        """Search the whole lattice, as a sentence."""
        with nogil:
            self.run()

    @property
    def states_kept(self):
        """The hypotheses that survived, over all columns but the first."""
        return self.hypothesis_count - (self.hypothesis_count > 0)

    cdef int run(self) except -1 nogil:
        self.begin(self.start)
        return self.extend()

    cdef int begin(self, const State* state) except -1 nogil:
        self.column_count = self.match_count = self.rival_count = 0
        reserve(&self.hypotheses, &self.hypothesis_capacity, 1, sizeof(Hypothesis))
        self.hypotheses[0] = Hypothesis(Step(0, NONE, NONE, 0, NONE), 0, NONE, state[0])
        self.hypothesis_count = 1
        return self.close_column(0)

    cdef int extend(self) except -1 nogil:
        cdef const Arc* arcs = self.lattice.arcs
        cdef size_t first, end = self.columns[self.column_count - 1].arcs, matched, i
        cdef uint32_t length, longest
        cdef const Match* match
        cdef bint sure
        while self.column_count <= self.lattice.last_column:
            first, matched = end, self.match_count
            while end < self.lattice.arc_count and arcs[end].end == self.column_count:
                self.follow(end)
                end += 1
            if end > first:
                self.candidate_count, self.floor, longest = 0, -INFINITY, 0
                sure = self.is_sure(first, end)
                for i in range(matched, self.match_count):
                    longest = max(longest, <uint32_t>self.matches[i].length)
                # Long words tend to score best, and an early good score prunes the rest.
                for length in range(longest, 0, -1):
                    for i in range(matched, self.match_count):
                        match = &self.matches[i]
                        if match.length != length or (sure and match.guessed):
                            continue
                        if match.personal:
                            self.offer_personal(match)
                        elif arcs[match.arc].kind != EMPTY:
                            self.offer_words(match)
                for i in range(first, end):
                    if arcs[i].kind >= CHARACTER and not (sure and arcs[i].flags & GUESSED):
                        self.offer_text(i)
                self.keep_best()
            self.close_column(end)
        return 0

    cdef void truncate(self, size_t columns) noexcept nogil:
        """Keep at most that many columns, and at least the first."""
        self.column_count = min(self.column_count, max(columns, <size_t>1))
        cdef const Column* last = &self.columns[self.column_count - 1]
        self.match_count, self.hypothesis_count = last.matches, last.hypotheses
        self.rival_count = last.rivals

    cdef inline bint is_sure(self, size_t first_arc, size_t end_arc) noexcept nogil:
        cdef size_t i
        for i in range(first_arc, end_arc):
            if self.lattice.arcs[i].kind == SYLLABLE and not self.lattice.arcs[i].flags & GUESSED:
                return True
        return False

    cdef inline int close_column(self, size_t arcs) except -1 nogil:
        if max(self.match_count, self.hypothesis_count, self.rival_count) > INT32_MAX // 2:
            with gil:
                raise MemoryError()
        reserve(&self.columns, &self.column_capacity, self.column_count + 1, sizeof(Column))
        self.columns[self.column_count] = Column(
            arcs, self.match_count, self.hypothesis_count, self.rival_count
        )
        self.column_count += 1
        return 0

    cdef inline uint32_t first_hypothesis(self, uint32_t column) noexcept nogil:
        check_index(column, self.column_count + 1)
        return self.columns[column - 1].hypotheses if column else 0

    # Which words end here.

    cdef inline int follow(self, uint32_t arc_number) except -1 nogil:
        cdef const Arc* arc = &self.lattice.arcs[arc_number]
        cdef uint32_t i
        if arc.kind <= CHARACTER and self.first_hypothesis(arc.start) < self.columns[arc.start].hypotheses:
            self.descend(arc_number, NONE)
        if arc.start == 0:
            return 0
        for i in range(self.columns[arc.start - 1].matches, self.columns[arc.start].matches):
            if self.matches[i].kind == arc.kind and self.matches[i].length < MAX_WORD_UNITS:
                self.descend(arc_number, i)
            elif arc.kind == EMPTY:
                self.carry(arc_number, i)
        return 0

    cdef int carry(self, uint32_t arc_number, int32_t shorter) except -1 nogil:
        """Take a prefix over an empty arc. Its words were offered where it ended."""
        cdef Match match = self.matches[shorter]
        if match.gaps < MAX_GAPS:
            match.arc, match.shorter = arc_number, shorter
            match.cost += self.lattice.arcs[arc_number].cost
            match.gaps += 1
            self.add_match(&match)
        return 0

    cdef inline int descend(self, uint32_t arc_number, int32_t shorter) except -1 nogil:
        cdef const Arc* arc = &self.lattice.arcs[arc_number]
        cdef const Trie* trie = &self.lexicon.tries[arc.kind]
        cdef Match match = Match(0, arc.start, 0, NONE, 0, arc.kind, 0, False, 0, False, False, False)
        cdef uint32_t begin, end
        if shorter != NONE:
            match = self.matches[shorter]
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
        match.guessed |= arc.flags & GUESSED
        if match.personal:
            return self.descend_personal(match)
        if shorter == NONE and arc.kind == SYLLABLE and self.personal is not None:
            self.descend_personal(match)
        child_range(trie, match.node, &begin, &end)
        match.node = lower_bound(trie.units, begin, end, <uint64_t>arc.unit << RUN_BITS)
        while match.node < end and trie.units[match.node] >> RUN_BITS <= arc.last_unit:
            self.add_match(&match)
            match.node += 1
        return 0

    cdef int descend_personal(self, Match match) except -1 nogil:
        cdef const Arc* arc = &self.lattice.arcs[match.arc]
        match.personal, match.node = True, self.personal.nodes[match.node].child
        while match.node and self.personal.nodes[match.node].unit <= arc.last_unit:
            if self.personal.nodes[match.node].unit >= arc.unit:
                self.add_match(&match)
            match.node = self.personal.nodes[match.node].sibling
        return 0

    cdef inline int add_match(self, const Match* match) except -1 nogil:
        reserve(&self.matches, &self.match_capacity, self.match_count + 1, sizeof(Match))
        self.matches[self.match_count] = match[0]
        self.match_count += 1
        return 0

    # What they score after each hypothesis.

    cdef inline int offer_words(self, const Match* match) except -1 nogil:
        cdef const Trie* trie = &self.lexicon.tries[match.kind]
        cdef uint32_t begin, end, i
        cdef uint32_t run = trie.units[match.node] & ((1 << RUN_BITS) - 1)
        cdef double cost = 0
        entry_range(trie, match.node, &begin, &end)
        if (
            1 < run <= end - begin
            and not match.constrained
            and <uint64_t>trie.entries[begin].word + run <= self.model.size
        ):
            self.offer_run(match, &trie.entries[begin], run)
            begin += run
        for i in range(begin, end):
            if match.constrained:
                cost = self.misfit(match, trie.entries[i].word, self.lexicon.tones[i])
                if cost == INFINITY:
                    continue
            # Unknown characters differ only in cost, so the first that fails settles the rest.
            if not self.offer_entry(match, &trie.entries[i], cost) or not self.keeps_rivals:
                if trie.entries[i].word >= self.model.size and cost == 0:
                    break
        return 0

    cdef inline int offer_run(self, const Match* match, const Entry* run, uint32_t size) except -1 nogil:
        cdef double hope = self.lm_scale * min(0.0, self.reach - run.bound * FIXED_STEP) - match.cost
        cdef const State* state
        cdef uint32_t source, at = 0
        reserve(&self.backed_off, &self.backed_off_capacity, size + 1, sizeof(int32_t))
        self.backed_off[size] = 0  # how many of its slots are in use
        for source in range(self.first_hypothesis(match.start), self.columns[match.start].hypotheses):
            if self.hypotheses[source].step.score + hope < self.floor:
                break
            state = &self.hypotheses[source].state
            if state.depth:
                at = seek(&self.model.levels[0].successors, state.begin[0], state.end[0], run.word)
                self.offer_seen(match, run, size, source, at)
            self.offer_unseen(match, run, size, source, at)
        return 0

    cdef inline int offer_seen(
        self, const Match* match, const Entry* run, uint32_t size, uint32_t source, uint32_t at
    ) except -1 nogil:
        """The words of the run that were seen after the hypothesis, whose bigrams start at `at`."""
        cdef const State* state = &self.hypotheses[source].state
        cdef const Keyed* table
        cdef double base = self.hypotheses[source].step.score - match.cost, total
        cdef uint32_t cursors[MAX_HISTORY]
        cdef uint32_t sought = 1, word, depth
        cursors[0] = at
        while cursors[0] < state.end[0]:
            word = key_at(&self.model.levels[0].successors, cursors[0])
            if word - run.word >= size:
                break
            depth = 1
            while depth < state.depth:
                table = &self.model.levels[depth].successors
                if depth == sought:
                    cursors[depth] = seek(table, state.begin[depth], state.end[depth], word)
                    sought += 1
                while cursors[depth] < state.end[depth] and key_at(table, cursors[depth]) < word:
                    cursors[depth] += 1
                if cursors[depth] == state.end[depth] or key_at(table, cursors[depth]) != word:
                    break
                depth += 1
            table = &self.model.levels[depth - 1].successors
            total = base - run[word - run.word].cost * FIXED_STEP + self.lm_scale * (
                state.backoff[depth] + value_at(table, cursors[depth - 1])
            )
            self.offer(self.word_step(match, source, word, total), word, depth)
            cursors[0] += 1
        return 0

    cdef inline int offer_unseen(
        self, const Match* match, const Entry* run, uint32_t size, uint32_t source, uint32_t at
    ) except -1 nogil:
        """The other words of the run. They come commonest first, so this soon stops."""
        cdef const State* state = &self.hypotheses[source].state
        cdef const Keyed* bigrams = &self.model.levels[0].successors
        cdef double base = self.hypotheses[source].step.score - match.cost, total
        cdef uint32_t end = state.end[0] if state.depth else at, word, i
        cdef bint is_guided = self.model.guide.words != NULL and state.depth
        cdef int32_t* rival
        cdef GuideRow row = GuideRow(0, 0, 0, 0, 0)
        cdef float lower, needed = 0
        base += self.lm_scale * state.backoff[0]
        if is_guided:
            open_guide_row(&self.model.guide, state.words[0], &row)
            needed = 0.999 * powf(10, (self.floor - base) / self.lm_scale)
        for i in range(size):
            if base - self.lm_scale * run[i].bound * FIXED_STEP < self.floor:
                break
            if <int32_t>i == self.backed_off[size]:
                self.backed_off[i] = NONE
                self.backed_off[size] += 1
            word = run.word + i
            if at < end and key_at(bigrams, at) == word:
                at += 1
                continue
            if is_guided:
                lower = guided(&self.model.guide, &row, word)
                if lower < needed:
                    continue
                lower = log10f(lower)
            else:
                lower = self.model.unigrams[word]
            total = base + self.lm_scale * lower - run[i].cost * FIXED_STEP
            # After backing off, the state is the word alone: only its best source can win.
            rival = &self.backed_off[i]
            if rival[0] == NONE or self.keeps_rivals:
                if self.offer(self.word_step(match, source, word, total), word, 0):
                    rival[0] = self.candidate_count - 1
            elif total > self.candidates[rival[0]].step.score:
                self.candidates[rival[0]].step = self.word_step(match, source, word, total)
                self.floor = max(self.floor, total - self.beam)
        return 0

    cdef inline int offer_entry(self, const Match* match, const Entry* entry, double cost) except -1 nogil:
        """One word after each hypothesis. Returns whether any was within the beam."""
        cdef uint32_t token = entry.word if entry.word < self.model.size else <uint32_t>UNKNOWN_ID
        cdef double hope = self.lm_scale * min(0.0, self.reach - entry.bound * FIXED_STEP)
        cdef double total
        cdef uint32_t source, matched = 0
        cdef int offered = False
        cost += match.cost + entry.cost * FIXED_STEP
        for source in range(self.first_hypothesis(match.start), self.columns[match.start].hypotheses):
            total = self.hypotheses[source].step.score - cost
            if total + hope < self.floor:
                break
            total += self.lm_scale * score(self.model, &self.hypotheses[source].state, token, &matched)
            offered |= self.offer(self.word_step(match, source, entry.word & (PERSONAL_WORD - 1), total), token, matched)
        return offered

    cdef int offer_personal(self, const Match* match) except -1 nogil:
        cdef uint32_t number = self.personal.nodes[match.node].word, source, matched = 0
        cdef const PersonalWord* word
        cdef double cost, total
        while number:
            word, cost = &self.personal.words[number], match.cost
            if match.constrained:
                cost += self.misfit(match, number | PERSONAL_WORD, 0)
            for source in range(self.first_hypothesis(match.start), self.columns[match.start].hypotheses):
                total = self.hypotheses[source].step.score - cost
                if total < self.floor or cost == INFINITY:
                    break
                total += self.lm_scale * personal_score(self.model, &self.hypotheses[source].state, word, &matched)
                self.offer(self.word_step(match, source, number | PERSONAL_WORD, total), word.token, matched)
            number = word.following
        return 0

    cdef double misfit(self, const Match* match, uint32_t word, uint32_t tones) noexcept nogil:
        """The cost of a word's tones against those that the arcs ask for; infinite if a glyph differs."""
        cdef Step step = Step(0, NONE, word & INT32_MAX, 0, NONE)
        cdef const uint32_t* text
        cdef const Arc* arc
        cdef uint32_t tone, allowed
        cdef double cost = 0
        if self.written(&step, &text) != match.length:
            return INFINITY
        while True:
            arc = &self.lattice.arcs[match.arc]
            if arc.glyph and text[match.length - 1] != arc.glyph:
                return INFINITY
            tone = arc.flags >> TONE_SHIFT
            allowed = tones >> 5 * (match.length - 1) & 31 if match.length <= TONE_SYLLABLES else 0
            if tone and allowed and not allowed >> (tone - 1) & 1:
                cost += NEUTRAL_TONE_COST if tone == 5 or (allowed & 16 and match.length > 1) else WRONG_TONE_COST
            if match.shorter == NONE:
                return cost
            match = &self.matches[match.shorter]

    cdef int offer_text(self, uint32_t arc_number) except -1 nogil:
        """An arc that writes its own text."""
        cdef const Arc* arc = &self.lattice.arcs[arc_number]
        cdef const Hypothesis* hypothesis
        cdef uint32_t token = RESTART, taken, source, matched = 0
        cdef double total
        if arc.kind == CHARACTER:
            if arc.last_unit != arc.unit or self.lexicon.word_of(&arc.unit, 1) != UINT32_MAX:
                return 0  # it was offered as a word
            token = UNKNOWN_ID
        elif arc.kind in (SKIP, EMPTY):
            token = STAY
        elif arc.kind == PLACEHOLDER and arc.unit < PLACEHOLDER_COUNT:
            if self.lexicon.placeholders[arc.unit] < self.model.size:
                token = self.lexicon.placeholders[arc.unit]
        for source in range(self.first_hypothesis(arc.start), self.columns[arc.start].hypotheses):
            hypothesis = &self.hypotheses[source]
            total, taken = hypothesis.step.score - arc.cost, token
            if token == RESTART:
                total += self.ending(hypothesis)
            elif token == STAY or (arc.kind == PLACEHOLDER and hypothesis.state.words[0] == token):
                taken = STAY  # a run of digits or of Latin words is one placeholder
            else:
                total += self.lm_scale * score(self.model, &hypothesis.state, token, &matched)
            self.offer(Step(total, source, NONE, arc_number, NONE), taken, matched)
        return 0

    cdef inline Step word_step(
        self, const Match* match, uint32_t source, uint32_t word, double total
    ) noexcept nogil:
        return Step(total, source, word, match.arc, match - self.matches)

    cdef inline int offer(self, Step step, uint32_t token, uint32_t matched) except -1 nogil:
        # Written so that NaN, from a damaged model, is turned away.
        if not (step.score >= self.floor and step.score < INFINITY):
            return False
        reserve(
            &self.candidates, &self.candidate_capacity, self.candidate_count + 1, sizeof(Candidate)
        )
        self.candidates[self.candidate_count] = Candidate(step, token, matched)
        self.candidate_count += 1
        self.floor = max(self.floor, step.score - self.beam)
        return True

    # Which survive.

    cdef int keep_best(self) except -1 nogil:
        """Turn candidates into hypotheses, best first, merging those with the same state."""
        cdef Candidate* heap = self.candidates
        cdef size_t size = 0, first = self.hypothesis_count, slot_count = 16, room, slot, i
        cdef Hypothesis* new
        cdef Hypothesis* same
        for i in range(self.candidate_count):
            heap[size] = heap[i]
            size += heap[i].step.score >= self.floor
        for i in range(size // 2, 0, -1):
            sift_down(heap, size, i - 1)
        room = min(size, <size_t>self.max_states)
        while slot_count < 2 * room:
            slot_count *= 2
        reserve(&self.slots, &self.slot_capacity, slot_count, sizeof(int32_t))
        reserve(&self.hypotheses, &self.hypothesis_capacity, first + room + 1, sizeof(Hypothesis))
        memset(self.slots, 0xFF, slot_count * sizeof(int32_t))
        while size and (self.keeps_rivals or self.hypothesis_count < first + room):
            new = &self.hypotheses[self.hypothesis_count]
            new.step, new.column, new.rivals = heap.step, self.column_count, NONE
            self.next_state(heap, &new.state)
            size -= 1
            heap[0] = heap[size]
            sift_down(heap, size, 0)
            slot = (new.state.node * 8ULL + new.state.depth) * 0x9E3779B97F4A7C15ULL >> 32
            while self.slots[slot & (slot_count - 1)] != NONE:
                same = &self.hypotheses[self.slots[slot & (slot_count - 1)]]
                if same.state.node == new.state.node and same.state.depth == new.state.depth:
                    if self.keeps_rivals:
                        reserve(&self.rivals, &self.rival_capacity, self.rival_count + 1, sizeof(Rival))
                        self.rivals[self.rival_count] = Rival(new.step, same.rivals)
                        same.rivals = self.rival_count
                        self.rival_count += 1
                    break
                slot += 1
            else:
                if self.hypothesis_count < first + room:
                    self.slots[slot & (slot_count - 1)] = self.hypothesis_count
                    self.hypothesis_count += 1
        return 0

    cdef inline void next_state(self, const Candidate* candidate, State* state) noexcept nogil:
        cdef const State* before = &self.hypotheses[candidate.step.previous].state
        if candidate.token == STAY:
            state[0] = before[0]
        elif candidate.token == RESTART:
            state[0] = self.start[0]
        else:
            advance(self.model, before, candidate.token, candidate.matched, state)

    # The result.

    cdef double ending(self, const Hypothesis* hypothesis) noexcept nogil:
        """What it adds to end the clause here. An empty clause adds nothing."""
        cdef uint32_t matched = 0
        if hypothesis.state.depth and hypothesis.state.words[0] == START_ID:
            return 0
        return self.lm_scale * score(self.model, &hypothesis.state, END_ID, &matched)

    cdef int32_t best(self) noexcept nogil:
        """The hypothesis that ends the best path through the last column, or NONE."""
        cdef int32_t winner = NONE
        cdef double top = -INFINITY, total
        cdef size_t i
        for i in range(self.first_hypothesis(self.column_count - 1), self.hypothesis_count):
            total = self.hypotheses[i].step.score + self.ending(&self.hypotheses[i])
            if total > top:
                winner, top = i, total
        return winner

    cdef uint32_t written(self, const Step* step, const uint32_t** text) noexcept nogil:
        """The code points that a step writes, and their number."""
        if step.word >= PERSONAL_WORD and self.personal is not None:
            return self.personal.spell(step.word - PERSONAL_WORD, text)
        if step.word != NONE:
            return spell(&self.lexicon.spellings, step.word, text)
        check_index(step.arc, self.lattice.arc_count)
        text[0] = self.lattice.text + self.lattice.arcs[step.arc].text_begin
        return self.lattice.arcs[step.arc].text_end - self.lattice.arcs[step.arc].text_begin
