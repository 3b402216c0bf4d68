"""Predicting the words that may follow the written text, which ends at a search's origin, and
those that the keys only begin.
"""

from libc.stdint cimport int32_t, uint32_t

from pinyin_lm.decoder._lattice cimport CHARACTER, SLIP, SYLLABLE
from pinyin_lm.decoder._lexicon cimport Trie, child_range, entry_range
from pinyin_lm.decoder._paths cimport to_str
from pinyin_lm.decoder._personal cimport PersonalWord, uses_after, with_habits
from pinyin_lm.decoder._ranking cimport Ranked, Ranking
from pinyin_lm.decoder._rescoring cimport mixed_score
from pinyin_lm.decoder._search cimport Search
from pinyin_lm.decoder._trellis cimport (
    NONE, PERSONAL_WORD, Candidate, Hypothesis, Match, first_hypothesis, spelling, written,
)
from pinyin_lm.model._arrays cimport get
from pinyin_lm.model._ngrams cimport END_ID, START_ID, State, key_at, score

cdef enum:
    LONGEST_REST = 5  # characters that complete a word
    LONGEST_TYPED_REST = 8  # syllables that complete a word whose first ones are typed
    MOST_NODES = 3000  # that are looked at for those

# A word that is likely anywhere, such as 的, is quickly typed and tells nothing. So what counts
# is also how much likelier this context makes it.
cdef float SURPRISE_WEIGHT = 0.3
cdef float USUAL_REST = -4.5  # stands in for the unigram of a word's rest


cdef const Hypothesis* best_at_origin(Search search) except NULL:
    if search.column_count <= search.origin:
        raise ValueError("nothing has been decoded")
    cdef uint32_t first = first_hypothesis(search, search.origin)
    # With none, which only damage can cause, the first of all will do.
    return &search.hypotheses[first if first < search.columns[search.origin].hypotheses else 0]


def last_word(Search search not None):
    """The word that ends the written text. It is empty at the start of a clause."""
    cdef const Hypothesis* last = best_at_origin(search)
    cdef const uint32_t* points
    cdef uint32_t size
    if last.state.words[0] == START_ID:
        return ""
    if last.step.previous != NONE:
        size = written(search, &last.step, &points)
    else:
        size = spelling(search, last.state.words[0], &points)
    return to_str(points, size)


def next_words(Search search not None):
    """(word, what is not yet written of it), the most expected first."""
    cdef Ranking ranking = Ranking()
    cdef const uint32_t* points
    cdef uint32_t size, i
    cdef Ranked best
    push_successors(search, ranking)
    if search.personal is not None:
        push_habits(search, ranking)
    if search.origin:
        for i in range(search.columns[search.origin - 1].matches, search.columns[search.origin].matches):
            if search.matches[i].kind == CHARACTER:
                push_completions(search, ranking, i)
    while ranking.size:
        best = ranking.pop()
        size = spelling(search, best.word, &points)
        word = to_str(points, size)
        if size > best.entry and not word.startswith("<"):
            yield word, word[best.entry:]


def completions(Search search not None, uint32_t least_typed):
    """(score, word) for the words whose first syllables are all the keys, the likeliest first."""
    cdef const Trie* trie = &search.lexicon.tries[<int>SYLLABLE]
    cdef const Hypothesis* before = best_at_origin(search)
    cdef Ranking ranking = Ranking()
    cdef const Match* match
    cdef const uint32_t* points
    cdef uint32_t low, high, first, last, unused = 0, begin, end, node, entry, word, size, seen = 0
    cdef size_t column = search.column_count - 1, i
    cdef Ranked best
    cdef double total
    for i in range(search.columns[column - 1].matches if column else 0, search.columns[column].matches):
        match = &search.matches[i]
        if match.kind != SYLLABLE or match.personal or match.guessed & SLIP or match.constrained:
            continue
        if match.start != search.origin or match.length < least_typed:
            continue
        low, high = match.node, match.node + 1
        for _ in range(LONGEST_TYPED_REST):
            child_range(trie, low, &first, &unused)
            child_range(trie, high - 1, &unused, &last)
            low, high = first, last
            if low >= high or seen > MOST_NODES:
                break
            seen += high - low
            for node in range(low, high):
                entry_range(trie, node, &begin, &end)
                for entry in range(begin, end):
                    word = get(&trie.words, entry)
                    if word < search.model.size:
                        total = score(search.model, &before.state, word, &unused) - match.cost
                        ranking.push(Ranked(before.step.score + total, word, i, entry))
    while ranking.size:
        best = ranking.pop()
        size = spelling(search, best.word, &points)
        yield best.score, to_str(points, size)


cdef int push_successors(Search search, Ranking ranking) except -1:
    cdef const State* state = &best_at_origin(search).state
    cdef uint32_t i, word, matched = 0
    cdef float total
    if state.depth:
        for i in range(state.begin[0], state.end[0]):
            word = key_at(&search.model.levels[0].successors, i)
            if END_ID < word < min(search.model.size, <uint32_t>PERSONAL_WORD):
                total = score(search.model, state, word, &matched)
                ranking.push(Ranked(total - SURPRISE_WEIGHT * search.model.unigrams[word], word, NONE, 0))
    return 0


cdef int push_habits(Search search, Ranking ranking) except -1:
    cdef const State* state = &best_at_origin(search).state
    cdef const PersonalWord* word
    cdef uint32_t own, matched = 0
    cdef float total, usual
    for own in range(1, search.personal.word_count):
        word = &search.personal.words[own]
        if word.uses.lasting > 0 and state.depth and uses_after(search.personal, state.words[0], own) > 0:
            total = with_habits(search.personal, state, own, score(search.model, state, word.token, &matched))
            usual = search.model.unigrams[word.token] if word.in_model else USUAL_REST
            ranking.push(Ranked(total - SURPRISE_WEIGHT * usual, own | PERSONAL_WORD, NONE, 0))
    return 0


cdef int push_completions(Search search, Ranking ranking, int32_t number) except -1:
    """The words that the written text ends in the middle of, such as 生日快乐 after 生日."""
    cdef const Match* match = &search.matches[number]
    cdef const Trie* trie = &search.lexicon.tries[<int>CHARACTER]
    cdef const Hypothesis* before = &search.hypotheses[first_hypothesis(search, match.start)]
    cdef double lead = before.step.score - best_at_origin(search).step.score
    cdef uint32_t low = match.node, high = match.node + 1, first, last, unused, begin, end, node, word
    cdef Candidate candidate
    candidate.step.previous, candidate.step.arc = first_hypothesis(search, match.start), match.arc
    # The nodes of one depth below a node are consecutive.
    for _ in range(LONGEST_REST):
        child_range(trie, low, &first, &unused)
        child_range(trie, high - 1, &unused, &last)
        low, high = first, last
        if low >= high:
            break
        for node in range(low, high):
            entry_range(trie, node, &begin, &end)
            word = get(&trie.words, begin) if begin < end else search.model.size
            if word < min(search.model.size, <uint32_t>PERSONAL_WORD):
                candidate.step.word = candidate.token = word
                candidate.word_score = score(search.model, &before.state, word, &candidate.matched)
                ranking.push(Ranked(
                    min(lead + mixed_score(search, &candidate), 0.0) - SURPRISE_WEIGHT * USUAL_REST,
                    word, number, match.length,
                ))
    return 0
