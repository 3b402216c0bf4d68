"""How likely each character is to be written for another that sounds like it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import OSA

from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.files.arrays import Array
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.results import results_of
from pinyin_lm.pinyin.settings import CONVERSION, limits_for
from pinyin_lm.pinyin.spellings import Keyboard
from pinyin_lm.pinyin.syllables import likeness
from pinyin_lm.training.packing.unpacking import contents_of
from pinyin_lm.training.settings import CONFUSIONS


class Spoken(NamedTuple):
    """A word with one of its readings."""

    text: str
    syllables: Sequence[int]
    tones: int
    probability: float


def spoken_words(model: Model) -> tuple[list[Spoken], list[str]]:
    """The vocabulary, commonest first, and the names of the syllables."""
    contents = contents_of(model)
    readings = contents.readings
    unigrams = contents.estimate.unigrams
    known = np.flatnonzero(readings.words < len(unigrams))
    chances = 10.0 ** (unigrams[readings.words[known]] - readings.costs[known])
    order = np.argsort(-chances, kind="stable")
    entries = known[order]
    units, sizes = readings.trie.sequences(readings.nodes[entries])
    flat = units.tolist()
    ends = np.cumsum(sizes).tolist()
    rows = zip(readings.words[entries], ends, sizes.tolist(), readings.tones[entries].tolist())
    words = [
        Spoken(contents.words[word], flat[end - size : end], tones, chance)
        for (word, end, size, tones), chance in zip(rows, chances[order].tolist())
    ]
    return [word for word in words if len(word.text) == len(word.syllables)], readings.syllables


def frequencies(words: Sequence[Spoken]) -> Counter[str]:
    found: Counter[str] = Counter()
    for word in words:
        for character in word.text:
            found[character] += word.probability  # type: ignore[assignment]
    return found


def sound_confusions(
    model: Model, words: Sequence[Spoken], syllables: Sequence[str], characters: str
) -> Array:
    """P(column is written | row was meant and mistaken)."""
    numbers = {character: number for number, character in enumerate(characters)}
    read: Array = np.zeros((len(characters), len(syllables), 5), np.float32)
    for word in words:
        for place, (character, syllable) in enumerate(zip(word.text, word.syllables)):
            tones = word.tones >> 5 * place & 31
            if tones and character in numbers:
                read[numbers[character], syllable, (tones & -tones).bit_length() - 1] += (
                    word.probability
                )
    by_tone = CONFUSIONS.other_tone + (1 - CONFUSIONS.other_tone) * np.eye(5)
    alike = np.kron([[_likeness(a, b) for b in syllables] for a in syllables], by_tone)
    read = read.reshape(len(characters), -1)
    totals = read.sum(1, keepdims=True) + 1e-30
    heard = _rows_of_one(
        (read / totals)
        @ alike.astype(np.float32)
        @ (read / totals).T
        * totals.T**CONFUSIONS.sound_frequency_power
    )
    decoded = _decoded(model, words, syllables, numbers)
    return (1 - CONFUSIONS.decoded_share) * heard + CONFUSIONS.decoded_share * decoded


def _rows_of_one(table: Array, prior: float = 1e-30) -> Array:
    np.fill_diagonal(table, 0)
    return table / (table.sum(1, keepdims=True) + prior)


def _likeness(one: str, other: str) -> float:
    weight = likeness(one, other, CONFUSIONS.close_sound, CONFUSIONS.near_sound)
    return max(weight, CONFUSIONS.one_key_away * (OSA.distance(one, other) == 1))


def _decoded(
    model: Model, words: Sequence[Spoken], syllables: Sequence[str], numbers: dict[str, int]
) -> Array:
    """By what the decoder offers for each word's keys."""
    table = np.zeros((len(numbers), len(numbers)), np.float32)
    _, lexicon = open_for_search(model)
    keyboard = Keyboard(lexicon.syllables, "pinyin", fuzzy=False, initials=False, typos=False)
    decoder = LineDecoder(keyboard.table, lexicon)
    limits_for(lexicon).apply(decoder.search)
    decoder.search.open_end = CONVERSION.open_end
    homophones: dict[str, list[Spoken]] = {}
    for word in words[: CONFUSIONS.decoded_words]:
        homophones.setdefault(" ".join(syllables[n] for n in word.syllables), []).append(word)
    for keys, meant in homophones.items():
        results = results_of(decoder.nbest(keys, CONFUSIONS.decoded_results))
        for word, result in product(meant, results):
            share = word.probability * 10 ** ((result.score - results[0].score) / 2)
            for a, b in zip(word.text, result.text if len(result.text) == len(word.text) else ""):
                if a in numbers and b in numbers:
                    table[numbers[a], numbers[b]] += share
    return _rows_of_one(table, 1e-7)
