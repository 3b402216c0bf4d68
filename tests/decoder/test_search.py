"""With the beam off, the search must agree with trying every path."""

import math
import random
import re
from collections import Counter

import numpy as np
import pytest
from helpers import SAMPLE, counted, random_sentences, smoothed
from pypinyin import lazy_pinyin

from pinyin_lm import Converter
from pinyin_lm.decoder._lattice import Kind, Lattice
from pinyin_lm.decoder._paths import best_paths
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.files.arrays import offsets
from pinyin_lm.text.symbols import END_ID, RESERVED, UNKNOWN_ID
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.readings.table import Readings, Trie

CHARACTERS = "甲乙丙丁戊"
SYLLABLES = ["a", "e", "o"]


class Language:
    """A random vocabulary with many homophones, and a model of it."""

    def __init__(self, rng, path, smoothing, order):
        longer = {"".join(rng.choices(CHARACTERS, k=rng.choice([2, 2, 3]))) for _ in range(14)}
        words = [*RESERVED, *CHARACTERS, *sorted(longer)]
        self.extras = ["己", "庚"]
        entries = {
            (word, tuple(rng.choices(range(3), k=len(word)))): rng.randrange(8) / 8
            for word in words[3:] + self.extras
            for _ in range(rng.choice([1, 1, 2]))
        }
        sizes = np.array([len(sounds) for _, sounds in entries])
        values = np.concatenate([sounds for _, sounds in entries])
        trie, nodes = Trie.of(values, offsets(sizes)[:-1], sizes)
        numbers = np.array([(words + self.extras).index(word) for word, _ in entries])
        costs = np.array([*entries.values()])
        readings = Readings(
            SYLLABLES, self.extras, trie, nodes, numbers, costs, 0 * nodes, nodes[:0]
        )
        numbering = readings.homophone_order(np.ones(len(words)))
        self.words, self.entries = [words[n] for n in numbering], entries
        ranked = rng.sample(range(3, len(words)), len(words) - 3)
        counts = counted(random_sentences(rng.random(), ranked, 60), order, len(words))
        estimated = smoothed(counts, smoothing)
        Contents(self.words, readings.reordered(numbering), estimated, {}).write(path)
        self.model, self.lexicon = open_for_search(path)

    def spelt_by(self, arcs):
        """(text, cost) for each word that a run of arcs spells."""
        kinds, units = {arc[2] for arc in arcs}, tuple(arc[3] for arc in arcs)
        if kinds == {Kind.SYLLABLE}:
            return [(w, cost) for (w, sounds), cost in self.entries.items() if sounds == units]
        text = "".join(map(chr, units))
        is_word = kinds == {Kind.CHARACTER} and (text in self.words or len(text) == 1)
        return [(text, 0)] * is_word

    def brute_force(self, arcs, end, scale):
        ngrams, best = self.model.file.ngrams, {}

        def runs_from(column, length):
            for arc in (arc for arc in arcs if arc[0] == column):
                yield [arc]
                if length > 1:
                    yield from ([arc, *rest] for rest in runs_from(arc[1], length - 1))

        def walk(column, state, text, score):
            if column == end:
                total = score + scale * ngrams.step(state, END_ID)[0]
                best[text] = max(best.get(text, total), total)
            for run in runs_from(column, 3):
                for word, cost in self.spelt_by(run):
                    number = self.words.index(word) if word in self.words else UNKNOWN_ID
                    log_probability, _, after = ngrams.step(state, number)
                    gain = scale * log_probability - cost - sum(arc[4] for arc in run)
                    walk(run[-1][1], after, text + word, score + gain)

        walk(0, ngrams.state(True), "", 0)
        return best


def random_arcs(rng, end):
    def arc(start, stop, kind):
        unit = rng.randrange(3) if kind == Kind.SYLLABLE else ord(rng.choice(CHARACTERS + "己辛"))
        return start, stop, kind, unit, rng.randrange(8) / 4

    kinds = [Kind.SYLLABLE] * 3 + [Kind.CHARACTER]
    starts = [rng.randrange(end) for _ in range(3)]
    return [
        *(arc(n, n + 1, rng.choice(kinds)) for n in range(end)),
        *(arc(n, min(n + rng.randint(1, 2), end), rng.choice(kinds)) for n in starts),
    ]


@pytest.mark.parametrize(
    ("smoothing", "order"),
    [
        *((name, order) for name in ("katz", "modified-kneser-ney") for order in range(1, 6)),
        ("good-turing", 3),
        ("scb-kneser-ney", 2),
        ("scb-katz", 3),
        ("scb-katz:formula=printed", 2),
    ],
)
def test_best_and_nbest_equal_brute_force(tmp_path, smoothing, order):
    rng = random.Random(f"{smoothing}{order}")
    language = Language(rng, tmp_path / "m", smoothing, order)
    for _ in range(25):
        end = rng.randint(1, 5)
        arcs, lattice = random_arcs(rng, end), Lattice()
        for arc in arcs:
            lattice.add(*arc)
        search = Search(language.lexicon, lattice)
        search.lm_scale = rng.choice([1, 1, 0.5, 3])
        expected = language.brute_force(arcs, end, search.lm_scale)
        for count in (1, 12):
            search.keeps_rivals = count > 1
            search.decode()
            found = {"".join(p[0] for p in pieces): s for s, pieces in best_paths(search, count)}
            top = sorted(expected.values(), reverse=True)[:count]
            assert list(found.values()) == pytest.approx(top, abs=1e-4)
            assert found == pytest.approx({text: expected[text] for text in found}, abs=1e-4)


def best_with_look_ahead(language, arcs, look_ahead):
    lattice = Lattice()
    for arc in arcs:
        lattice.add(*arc)
    search = Search(language.lexicon, lattice)
    search.look_ahead = look_ahead
    search.decode()
    ((score, pieces),) = best_paths(search, 1)
    return score, "".join(piece[0] for piece in pieces), search.work["candidates"]


@pytest.mark.parametrize("order", [1, 2, 3])
def test_look_ahead_pruning_beside_brute_force(tmp_path, order):
    """A wide one is exact. A narrow one saves work, and may miss the best path but invents none."""
    rng = random.Random(order)
    language = Language(rng, tmp_path / "m", "modified-kneser-ney", order)
    found_best, work = Counter(), Counter()
    for _ in range(100):
        expected = {}
        while not expected:  # a syllable that no word has leaves no path
            end = rng.randint(2, 5)
            arcs = random_arcs(rng, end)
            expected = language.brute_force(arcs, end, 1)
        for look_ahead in (0.1, 2.5, 30):
            score, text, candidates = best_with_look_ahead(language, arcs, look_ahead)
            assert score <= expected[text] + 1e-4
            found_best[look_ahead] += score > max(expected.values()) - 1e-4
            work[look_ahead] += candidates
    assert found_best[0.1] <= found_best[2.5] and found_best[2.5] >= 95 and found_best[30] == 100
    assert work[0.1] < work[2.5] < work[30]


def test_the_usual_limits_seldom_lose_the_exact_path(default_model):
    clauses = re.findall("[一-龥]{4,}", SAMPLE.read_text("utf-8"))
    lines = ["".join(lazy_pinyin(clause)) for clause in clauses]
    exact = Converter(beam=math.inf).convert_batch(lines)
    agreed = sum(map(str.__eq__, Converter().convert_batch(lines), exact))
    assert len(lines) > 30 and agreed >= 0.95 * len(lines)
