"""Linear interpolation of models, stored as one back-off model.

Each n-gram of any component gets its exact mixed probability. The back-off weights are then set so
that every history sums to one, which approximates the mixture for the other n-grams.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from pinyin_lm.counts._rows import sort_rows, sum_equal
from pinyin_lm.counts._tables import find_in_groups
from pinyin_lm.files.arrays import Array, chunks, offsets, owners
from pinyin_lm.files.threads import available_cores, in_order
from pinyin_lm.model.model import Model
from pinyin_lm.smoothing.estimate import (
    Estimate,
    ScoredLevel,
    backoff_weights,
    log10,
    probabilities,
)
from pinyin_lm.text.symbols import START_ID, UNKNOWN_ID
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.packing.ngrams import in_memory
from pinyin_lm.training.packing.unpacking import contents_of
from pinyin_lm.training.readings.table import Readings, Trie, split_extra

_EM_STEPS = 100


class _Component:
    """A model asked about the words of the joint vocabulary.

    Those that it lacks share its <unk>.
    """

    def __init__(self, contents: Contents, numbers: dict[str, int]) -> None:
        self.estimate = contents.estimate
        self.ngrams = in_memory(contents.estimate)
        self.to_joint = np.array([numbers[word] for word in contents.words], np.uint32)
        self.to_own = np.full(len(numbers), UNKNOWN_ID, np.uint32)
        self.to_own[self.to_joint] = np.arange(len(self.to_joint))
        self.shares = np.where(self.to_own == UNKNOWN_ID, 1 / np.sum(self.to_own == UNKNOWN_ID), 1)

    def rows(self, order: int) -> Array:
        """Its n-grams of one order, as rows for sorting."""
        if order > self.estimate.order:
            return np.zeros((0, order + 1), np.uint32)
        level = self.estimate.levels[order - 2]
        rows = np.ones((len(level.words), order + 1), np.uint32)
        rows[:, order - 1] = self.to_joint[level.words[:]]
        histories = owners(level.starts[:])
        for depth in reversed(range(order - 1)):
            rows[:, depth] = self.to_joint[self.estimate.levels[depth].history_words[:]][histories]
            histories = self.estimate.levels[depth].parents[:][histories]
        return rows

    def of_rows(self, rows: Array) -> Array:
        scores = np.empty(len(rows), np.float32)
        self.ngrams.score_rows(self.to_own[rows], scores)
        return probabilities(scores) * self.shares[rows[:, -1]]

    def of_text(self, tokens: Array) -> Array:
        scores = np.empty(len(tokens), np.float32)
        self.ngrams.score_sentences(self.to_own[tokens], scores)
        return probabilities(scores) * self.shares[tokens]


class Mixture:
    """Models over the union of their vocabularies.

    A word keeps the readings of the first model that has it, unless it is in `readings_from_last`.
    """

    def __init__(self, parts: Sequence[Contents], readings_from_last: Iterable[str] = ()) -> None:
        first = parts[0]
        is_shared = all(part.readings is first.readings for part in parts)
        words = list(dict.fromkeys(word for part in parts for word in part.words))
        numbers = {word: number for number, word in enumerate(words)}
        likeliest = np.zeros(len(words))
        for part in parts:
            places = [numbers[word] for word in part.words]
            likeliest[places] += probabilities(part.estimate.unigrams)
        self.words = words
        self.readings = first.readings
        if not is_shared:
            readings = _joint_readings(
                parts, numbers, [numbers[w] for w in readings_from_last if w in numbers]
            )
            order = readings.homophone_order(likeliest)
            self.words = [words[n] for n in order]
            self.readings = readings.reordered(order)
            numbers = {word: number for number, word in enumerate(self.words)}
            likeliest = likeliest[order]
        self._components = [_Component(part, numbers) for part in parts]
        self.costs = dict(zip(self.words, (-np.log(likeliest / len(parts) + 1e-99)).tolist()))

    def fitted_weights(self, tokens: Array) -> Array:
        """The weights under which a text in the joint vocabulary is likeliest, by EM."""
        each = np.array([component.of_text(tokens) for component in self._components]) + 1e-99
        weights = np.full(len(each), 1 / len(each))
        for _ in range(_EM_STEPS):
            weights = weights * (each / (weights @ each)).mean(1)
        return weights

    def estimate(self, weights: Sequence[float]) -> Estimate:
        """The mixture with these weights, which sum to one."""

        def mixed(rows: Array) -> Array:
            def of_chunk(part: Array) -> Array:
                return np.sum([w * c.of_rows(part) for w, c in zip(weights, self._components)], 0)

            return np.concatenate(list(in_order(of_chunk, chunks(rows), available_cores())))

        size = len(self.words)
        lower_words = np.arange(size, dtype=np.uint32)
        unigrams = mixed(lower_words[:, None])
        unigrams[START_ID] = 0
        unigrams /= unigrams.sum()
        lower_probabilities = unigrams
        lower_starts = np.array([0, size])
        levels = []
        shorter: list[Array] = []  # the keys of each level's histories: parent << 32 | word
        for order in range(2, max(component.estimate.order for component in self._components) + 1):
            rows = np.concatenate([component.rows(order) for component in self._components])
            # IRSTLM predicts <s>. A row has its history from the newest word back.
            rows = rows[(rows[:, : order - 2] != START_ID).all(1) & (rows[:, -2] != START_ID)]
            rows = sum_equal(sort_rows(rows, size))[:, :-1]
            if not len(rows):
                break
            changes = (rows[1:, :-1] != rows[:-1, :-1]).any(1)
            starts = np.concatenate(([0], 1 + np.flatnonzero(changes), [len(rows)]))
            histories = rows[starts[:-1]]
            words = np.ascontiguousarray(rows[:, -1])
            parents = np.zeros(len(histories), np.int64)
            for depth, keys in enumerate(shorter):
                parents = np.searchsorted(keys, parents << 32 | histories[:, depth])
            shorter.append(parents << 32 | histories[:, order - 2])
            seen = mixed(rows)
            lower = lower_probabilities[
                find_in_groups(lower_words, lower_starts, parents[owners(starts)], words)
            ]
            mass, lower_mass = (np.add.reduceat(column, starts[:-1]) for column in (seen, lower))
            has_unseen = np.diff(starts) < size - 1
            total = np.where(has_unseen, np.maximum(mass, 1), mass)
            seen /= total[owners(starts)]
            backoffs = backoff_weights(mass / total, lower_mass, has_unseen)
            history_words = np.ascontiguousarray(histories[:, order - 2])
            levels.append(
                ScoredLevel(history_words, parents, starts, words, log10(seen), log10(backoffs))
            )
            lower_words = words
            lower_starts = starts
            lower_probabilities = seen
        return Estimate(log10(unigrams), levels)


def normalised_contents(model: Model) -> Contents:
    """Everything in the file, with histories that sum to one even if it was imported."""
    contents = contents_of(model)
    if contents.settings.get("smoothing") == "imported":
        contents.estimate = Mixture([contents]).estimate([1.0])
    return contents


def _joint_readings(
    parts: Sequence[Contents], numbers: dict[str, int], from_last: list[int]
) -> Readings:
    syllables = sorted({name for part in parts for name in part.readings.syllables})
    extras = [
        c
        for c in dict.fromkeys(c for part in parts for c in part.readings.extras)
        if c not in numbers
    ]
    extras.sort(key=lambda extra: split_extra(extra)[0])
    numbers = numbers | {character: len(numbers) + n for n, character in enumerate(extras)}
    taken = np.zeros(len(numbers), bool)
    pieces, glyphs = [], []
    for part in parts:
        own = part.readings
        targets = np.array([numbers[word] for word in part.words + own.extras])[own.words]
        # An extra's cost is for a share of <unk>, and does not suit a word.
        is_word_now = (own.words >= len(part.words)) & (targets < len(numbers) - len(extras))
        taken[from_last] = part is not parts[-1]
        kept = ~taken[targets] & ~is_word_now
        taken[targets[kept]] = True
        renamed = np.searchsorted(syllables, own.syllables)
        units, sizes = own.trie.sequences(own.nodes[kept])
        pieces.append((renamed[units], sizes, targets[kept], own.costs[kept], own.tones[kept]))
        glyphs.append(own.glyphs_renamed(renamed))
    units, sizes, words, costs, tones = map(np.concatenate, zip(*pieces))
    trie, nodes = Trie.of(units, offsets(sizes)[:-1], sizes)
    return Readings(
        syllables, extras, trie, nodes, words, costs, tones, np.unique(np.concatenate(glyphs))
    )
