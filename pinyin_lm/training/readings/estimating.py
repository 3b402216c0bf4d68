"""Estimating P(reading | word) for a vocabulary.

The estimate mixes two things: how pypinyin reads the word in running text, and a prior. The prior
is pypinyin's reading of the word alone, and that reading with any one character said another way.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array, Ragged, offsets, owners, spans
from pinyin_lm.text.symbols import SURNAME
from pinyin_lm.training.readings import typed
from pinyin_lm.training.readings.dictionary import Dictionary, Spoken, load_dictionary
from pinyin_lm.training.readings.table import (
    MAX_WORD_UNITS,
    SYLLABLE_BITS,
    Names,
    Reader,
    Readings,
    Trie,
    split_extra,
)
from pinyin_lm.training.settings import READINGS

_TONE_SYLLABLES = 6


class _Candidates(NamedTuple):
    """Readings, each with its word, its weight in the prior and its count in the text."""

    words: Array
    syllables: Array
    tones: Array
    priors: Array
    counts: Array


def pinyin_reader(large_dictionary: bool = False, names: Names | None = None) -> Reader:
    """Finds readings with pypinyin."""
    return partial(estimate_readings, load_dictionary(large_dictionary), names=names)


def estimate_readings(
    dictionary: Dictionary, words: list[str], sample: Array, names: Names | None = None
) -> Readings:
    """The readings of `words`, given a sample of running text as their numbers."""
    options = dictionary.options
    present = set(words)
    extras = [c for c in map(chr, np.unique(options.points).tolist()) if c not in present]
    names = names or Names({}, {})
    extra_costs = np.concatenate(
        (np.zeros(len(words)), _costs_as_unknown(extras), list(names.costs.values()))
    )
    extras += names.costs
    texts = words + [split_extra(extra)[1] for extra in extras]
    vocabulary = _Vocabulary(dictionary, texts)
    in_text, option_counts = vocabulary.read_text(sample)
    parts = [vocabulary.alone(), vocabulary.variants(option_counts), in_text]
    parts += [vocabulary.respelt(*each) for each in _typed_readings(words + extras, names)]
    found = _Candidates(*map(np.concatenate, zip(*parts)))

    sizes = vocabulary.sizes[found.words]
    starts = offsets(sizes)[:-1]
    trie, nodes = Trie.of(found.syllables, starts, sizes)
    _, first, which = np.unique(found.words << 32 | nodes, return_index=True, return_inverse=True)
    entry_words = found.words[first]
    sizes = sizes[first]
    weights = np.bincount(which, found.priors)
    counts = np.bincount(which, found.counts)
    priors = weights / np.bincount(entry_words, weights)[entry_words]
    in_context = (counts + priors) / (np.bincount(entry_words, counts)[entry_words] + 1)
    share = np.where(
        sizes == 1, READINGS.context_share_of_character, READINGS.context_share_of_word
    )
    costs = -np.log10(share * in_context + (1 - share) * priors)
    # A name has no running text of its own to judge a rare reading by.
    stays = (entry_words < len(texts) - len(names.costs)) | (costs < READINGS.greatest_cost_in_name)
    first = first[stays]
    entry_words = entry_words[stays]
    sizes = sizes[stays]
    costs = costs[stays] + extra_costs[entry_words]

    tones = np.zeros(len(first), np.uint32)
    for place in range(_TONE_SYLLABLES):
        going = sizes > place
        tones[going] |= found.tones[starts[first[going]] + place].astype(np.uint32) << 5 * place
    glyphs = options.points << SYLLABLE_BITS | options.syllables
    return Readings(
        dictionary.syllables, extras, trie, nodes[first], entry_words, costs, tones, glyphs
    )


_Respelling = tuple[int, int, str]  # a word, a place in it, and the syllables from there on


def _typed_readings(words: list[str], names: Names) -> list[tuple[list[_Respelling], float]]:
    """Other ways to read some words, by their priors."""
    colloquial: list[_Respelling] = []
    misread: list[_Respelling] = []
    as_surnames: list[_Respelling] = []
    has_any = re.compile(f"[{''.join(typed.IN_ANY_WORD)}]")
    for number, word in enumerate(words):
        surname = word.removeprefix(SURNAME) if word.startswith(SURNAME) else names.people.get(word)
        if surname in typed.SURNAMES:
            as_surnames.append((number, 0, typed.SURNAMES[surname]))
        elif word in typed.WORDS:
            misread.append((number, 0, typed.WORDS[word]))
        elif not word.startswith("<"):
            for found in has_any.finditer(word):
                colloquial += [
                    (number, found.start(), s) for s in typed.IN_ANY_WORD[found[0]].split(",")
                ]
    return [
        (colloquial, READINGS.colloquial_prior),
        (misread, READINGS.misread_prior),
        (as_surnames, READINGS.surname_prior),
    ]


def with_given_readings(readings: Readings, words: list[str], given: Mapping[str, str]) -> Readings:
    """The readings, with the user's own added at no cost. `given` has spaces between syllables."""
    numbers = {name: number for number, name in enumerate(readings.syllables)}
    added = {
        n: [numbers[name] for name in given[word].split()]
        for n, word in enumerate(words)
        if word in given
    }
    if not added:
        return readings
    units, sizes = readings.trie.sequences(readings.nodes)
    units = np.concatenate((units, *added.values()))
    sizes = np.append(sizes, list(map(len, added.values())))
    trie, nodes = Trie.of(units, offsets(sizes)[:-1], sizes)
    entry_words = np.append(readings.words, list(added))
    free = np.zeros(len(added), np.uint32)
    _, entries, which = np.unique(entry_words << 32 | nodes, return_index=True, return_inverse=True)
    costs = np.append(readings.costs, free)[entries]
    costs[which[-len(added) :]] = 0
    tones = np.append(readings.tones, free)[entries]
    return replace(
        readings,
        trie=trie,
        nodes=nodes[entries],
        words=entry_words[entries],
        costs=costs,
        tones=tones,
    )


def _costs_as_unknown(characters: list[str]) -> Array:
    """-log10 P(character | <unk>): an even share, tilted toward the commoner character sets."""

    def rarity(character: str) -> float:
        code = character.encode("gb2312", "ignore")
        if code:
            return -1.0 if code < b"\xd8" else 0.0
        return 1.0 if "\u4e00" <= character <= "\u9fff" else 2.0

    return math.log10(len(characters) + 10) + np.array([rarity(c) for c in characters])


class _Vocabulary:
    """The words end to end, each followed by a zero, and how each is read by itself."""

    def __init__(self, dictionary: Dictionary, words: list[str]) -> None:
        self.dictionary = dictionary
        self.options = dictionary.options
        self.option_keys = self.options.points << SYLLABLE_BITS | self.options.syllables
        # A word too long to type stands as one unreadable character.
        spelt = [word + "\0" if len(word) <= MAX_WORD_UNITS else "?\0" for word in words]
        self.points, bounds = Ragged.of_text(spelt)
        self.starts = bounds[:-1]
        self.sizes = np.diff(bounds) - 1
        self.owner = owners(bounds)
        said = dictionary.read(self.points)
        self.said = said._replace(tones=self._tone_bits(self.points, said))
        self.readable = np.bincount(self.owner, said.syllables >= 0) == self.sizes

    def _option(self, points: Array, syllables: Array) -> tuple[Array, Array]:
        """Each pair's place among the options, and whether it is there."""
        keys = points.astype(np.int64) << SYLLABLE_BITS | np.maximum(syllables, 0)
        places = np.minimum(self.dictionary.option_starts[points], len(self.option_keys) - 1)
        going = np.flatnonzero(self.option_keys[places] < keys)
        places[going] = np.searchsorted(self.option_keys[:-1], keys[going])
        return places, self.option_keys[places] == keys

    def _tone_bits(self, points: Array, said: Spoken) -> Array:
        """A phrase fixes the tone. Elsewhere any tone listed for the syllable may be meant."""
        places, _ = self._option(points, said.syllables)
        exact = 1 << np.maximum(said.tones - 1, 0)
        return np.where(said.in_phrase, exact, self.options.tones[places]).astype(np.uint8)

    def _as_alone(self, words: Array, priors: Array) -> _Candidates:
        places = spans(self.starts[words], self.sizes[words])
        syllables = self.said.syllables[places]
        tones = self.said.tones[places]
        return _Candidates(words, syllables, tones, priors, np.zeros(len(words)))

    def alone(self) -> _Candidates:
        words = np.flatnonzero(self.readable)
        return self._as_alone(words, np.ones(len(words)))

    def variants(self, option_counts: Array) -> _Candidates:
        """Each word with one character said another way, weighed against its own reading."""
        totals = np.bincount(self.options.points, option_counts)[self.options.points]
        weights = self.options.weights + option_counts / (totals + 1)
        choices = np.diff(self.dictionary.option_starts)[self.points]
        places = np.flatnonzero(self.readable[self.owner] & (choices > 1))
        own, _ = self._option(self.points[places], self.said.syllables[places])
        others = spans(self.dictionary.option_starts[self.points[places]], choices[places])
        own = np.repeat(own, choices[places])
        places = np.repeat(places, choices[places])
        priors = np.minimum(weights[others] / weights[own], 1)
        priors *= np.where(self.said.in_phrase[places], READINGS.doubt_in_phrase, 1)
        worth_it = (priors >= READINGS.least_share_of_word) | (self.sizes[self.owner[places]] == 1)
        keep = worth_it & (self.options.syllables[others] != self.said.syllables[places])
        places, others, words = places[keep], others[keep], self.owner[places[keep]]
        found = self._as_alone(words, priors[keep])
        changed = offsets(self.sizes[words])[:-1] + places - self.starts[words]
        found.syllables[changed] = self.options.syllables[others]
        found.tones[changed] = self.options.tones[others]
        return found

    def respelt(self, changes: list[_Respelling], prior: float) -> _Candidates:
        """Words with some syllables replaced, in any tone."""
        numbers = {name: number for number, name in enumerate(self.dictionary.syllables)}
        changes = [
            c for c in changes if self.readable[c[0]] and numbers.keys() >= set(c[2].split())
        ]
        words = np.array([word for word, _, _ in changes], np.int64)
        found = self._as_alone(words, np.full(len(words), prior))
        for start, (_, place, reading) in zip(offsets(self.sizes[words]).tolist(), changes):
            for at, name in enumerate(reading.split(), start + place):
                found.syllables[at] = numbers[name]
                found.tones[at] = 0
        return found

    def read_text(self, sample: Array) -> tuple[_Candidates, Array]:
        """The readings of the words in running text, and how often each option was used."""
        sizes = self.sizes[sample]
        places = spans(self.starts[sample], sizes)
        points = self.points[places]
        said = self.dictionary.read(points)
        option, listed = self._option(points, said.syllables)
        option_counts = np.bincount(option[listed], minlength=len(self.option_keys))

        starts = offsets(sizes)[:-1]
        differs = np.zeros(len(sample), bool)
        unlike = np.flatnonzero(said.syllables != self.said.syllables[places])
        differs[np.searchsorted(starts, unlike, "right") - 1] = True
        readable = self.readable[sample]
        counts = np.bincount(sample[readable & ~differs])
        usual = np.flatnonzero(counts)
        same = self._as_alone(usual, np.zeros(len(usual)))._replace(counts=counts[usual])
        odd = np.flatnonzero(readable & differs)
        within = spans(starts[odd], sizes[odd])
        tones = self._tone_bits(points[within], Spoken(*(column[within] for column in said)))
        words = sample[odd].astype(np.int64)
        once = np.ones(len(odd))
        other = _Candidates(words, said.syllables[within], tones, 0 * once, once)
        return _Candidates(*map(np.concatenate, zip(same, other))), option_counts
