"""Simulated mistakes: a typist's typos, and a recogniser's look-alike candidates."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping
from typing import NamedTuple

from pinyin_lm.correction._confusions import FIRST_POINT, POINTS
from pinyin_lm.correction.confusions import confusions_for, in_table
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.rescoring.drafts import ErrorKind
from pinyin_lm.training.adapter.spelling import syllables_of, words_of

# The weights of the kinds of typo, by hand. About three in ten add, drop or swap a character.
_TYPO_WEIGHTS = {
    "homophone": 25,
    "sound": 27,
    "shape": 10,
    "particle": 4,
    "extra": 14,
    "missing": 13,
    "swapped": 5,
}
_PARTICLES = "的地得"
_PRONOUNS = "他她它"  # a sentence seldom shows which was meant, so none is a typo for another
_STRAY_CHARACTERS = "的的的了了是是在一个有和为中到就不对以会"
_LARGEST_COST = 4.5
_CANDIDATES = 10


class Typed(NamedTuple):
    """One character as it was typed. `truth` is the right one, or what else is wrong here."""

    character: str
    truth: str | ErrorKind


class Mistakes:
    """`converter` supplies the homophones that an input method would offer."""

    def __init__(self, converter: Converter) -> None:
        self._converter = converter
        self._by_sound = _written_for_meant("sound")
        self._by_shape = _written_for_meant("shape")

    def with_typos(
        self,
        sentence: str,
        count: int,
        rng: random.Random,
        kinds: Mapping[str, int] = _TYPO_WEIGHTS,
    ) -> list[Typed]:
        """The sentence with at most `count` typos, no two in one word or in neighbours.

        `kinds` has the weight of each. Beside the usual ones, "doubled" types a word twice.
        """
        words = words_of(sentence)
        typed = [_as_typed(word, word) for word in words]
        free = {number for number, word in enumerate(words[:-1]) if all(map(in_table, word))}
        for kind in rng.choices(list(kinds), list(kinds.values()), k=count):
            places = [n for n in sorted(free) if kind != "particle" or words[n] in _PARTICLES]
            if not places:
                continue
            (number,) = rng.choices(places, [len(words[n]) for n in places])
            free -= {number - 1, number, number + 1}
            own, following = self._mistyped(kind, words[number], words[number + 1], rng)
            typed[number : number + 2] = own, following
        return [each for word in typed for each in word]

    def _mistyped(
        self, kind: str, word: str, following: str, rng: random.Random
    ) -> tuple[list[Typed], list[Typed]]:
        """A word and the next, with one typo that starts in the first."""
        both = _as_typed(word + following, word + following)
        place = rng.randrange(len(word))
        character = word[place]
        if kind == "homophone":
            both[: len(word)] = _as_typed(self._homophone(word, rng), word)
        elif kind == "particle":
            both[place] = Typed(rng.choice(_PARTICLES.replace(character, "")), character)
        elif kind in ("sound", "shape"):
            table = self._by_sound if kind == "sound" else self._by_shape
            both[place] = Typed(_drawn(table.get(character, {character: 1}), rng), character)
        elif kind == "extra":
            stray = rng.choice([character, rng.choice(_STRAY_CHARACTERS), None])
            stray = stray or _drawn(self._by_sound.get(character, {character: 1}), rng)
            both.insert(place + 1, Typed(stray, ErrorKind.DELETE))
        elif kind == "doubled":
            both[len(word) : len(word)] = [Typed(each, ErrorKind.DELETE) for each in word]
        elif kind == "missing":
            del both[place]
            both[place] = Typed(both[place].character, ErrorKind.INSERT)
        elif in_table(second := both[place + 1].character) and second != character:
            both[place : place + 2] = Typed(second, ErrorKind.SWAP), Typed(character, character)
        if character in _PRONOUNS and both[place].character in _PRONOUNS:
            both = _as_typed(word + following, word + following)
        return both[: -len(following)], both[-len(following) :]

    def _homophone(self, word: str, rng: random.Random) -> str:
        results = self._converter.nbest(" ".join(syllables_of([word])), 5)
        others = {
            result.text: 10 ** ((result.score - results[0].score) / 2)
            for result in results
            if result.text != word and len(result.text) == len(word)
        }
        return _drawn(others or {word: 1}, rng)

    def look_alikes(
        self, character: str, clarity: float, rng: random.Random
    ) -> list[tuple[str, float]]:
        """A recogniser's candidates and probabilities. The truth leads by about `clarity` nats."""
        alike = self._by_shape.get(character)
        if not alike:
            return [(character, 1.0)]
        # Adding Gumbel noise and keeping the largest samples without replacement.
        logits = {
            other: 0.6 * math.log(chance) - 1.2 * math.log(rng.expovariate(1) + 1e-9)
            for other, chance in alike.items()
        }
        logits[character] = max(logits.values()) + rng.gauss(clarity, 2.2)
        kept = sorted(logits, key=logits.__getitem__, reverse=True)[:_CANDIDATES]
        total = sum(math.exp(logits[text]) for text in kept)
        return [(text, math.exp(logits[text]) / total) for text in kept]


def _as_typed(written: str, meant: str) -> list[Typed]:
    return [Typed(*pair) for pair in zip(written, meant)]


def _drawn(weights: Mapping[str, float], rng: random.Random) -> str:
    return rng.choices(list(weights), list(weights.values()))[0]


def _written_for_meant(cause: str) -> dict[str, dict[str, float]]:
    """The shipped confusions turned round: for each character, what is written for it."""
    below: Callable[[str, float], dict[str, float]] = confusions_for(cause, {}).below
    table: dict[str, dict[str, float]] = {}
    for written in map(chr, range(FIRST_POINT, FIRST_POINT + POINTS)):
        for meant, cost in below(written, _LARGEST_COST).items():
            table.setdefault(meant, {})[written] = 10**-cost
    return table
