"""Putting a user's listed words where the text sounds like them and the context agrees.

A recogniser that does not know a name gets all of its characters wrong together, so they cannot be
judged one at a time. `_sound_alikes` finds the places. The text is decoded both ways at each, and
a logistic model weighs the gain against how far the sounds are apart.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.correction.confusions import confusions_for
from pinyin_lm.correction.glyphs import are_variants, script_of
from pinyin_lm.correction.logistic import probability_of, weighted_sum
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder.settings import Pool
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.pinyin.syllables import close_form, likeness, split_initial
from pinyin_lm.proofreading._passage import Passage
from pinyin_lm.proofreading._sound_alikes import Distance, SoundIndex
from pinyin_lm.proofreading.kinds import Kind
from pinyin_lm.proofreading.options import ProposingPassage, is_within_number
from pinyin_lm.proofreading.settings import HOT_WORD_WEIGHTS, PROOFREADING, HotWordWeights
from pinyin_lm.proofreading.suggestions import Suggestion
from pinyin_lm.text.symbols import MAX_WORD_LENGTH


class Spotted(NamedTuple):
    """A listed word that may belong at `start`."""

    start: int
    word: str
    features: HotWordWeights


class HotWords:
    """Threads may share it."""

    def __init__(self, resources: SearchResources) -> None:
        self._resources = resources
        confusions = confusions_for("sound", {})
        self._readers = Pool(resources.model, lambda: ProposingPassage(resources, confusions, 0))
        self._index = SoundIndex(self._syllables_of, *_distances(resources.lexicon.syllables))
        for word in resources.terms.chinese:
            self._index.add(word)

    def suggestions(
        self,
        text: str,
        span: range,
        all_spotted: Iterable[Spotted],
        doubt_at: Callable[[int], float] = lambda _: 0,
    ) -> list[Suggestion]:
        """One for each character that would change, in order. `doubt_at` gives log odds to add."""
        judged = []
        for spotted in all_spotted:
            changed = (edit.start for edit in _edits(text, spotted.start, spotted.word))
            # A word may reach over a block's end, where no doubt is known.
            doubt = min((doubt_at(place) for place in changed if place in span), default=0)
            boost = math.log(self._resources.terms.boost(spotted.word))
            judged.append(
                (weighted_sum(HOT_WORD_WEIGHTS, spotted.features) + doubt + boost, spotted)
            )
        taken: set[int] = set()
        found = []
        for log_odds, (start, word, _) in sorted(judged, key=lambda pair: -pair[0]):
            confidence = probability_of(log_odds)
            places = range(start, start + len(word))
            if confidence >= PROOFREADING.least_hot_word_confidence and taken.isdisjoint(places):
                taken.update(places)
                found += [
                    Suggestion(*edit, Kind.TERM, confidence, ((text[edit.start], 1 - confidence),))
                    for edit in _edits(text, start, word)
                    if edit.start in span
                ]
        return sorted(found)

    def spotted(self, text: str, span: range) -> Iterator[Spotted]:
        """With the evidence for each. Neither a number nor a listed word of the text is touched."""
        matches = self._index.matches(
            text, span.start - MAX_WORD_LENGTH, span.stop + MAX_WORD_LENGTH
        )
        if not matches:
            return
        fixed = {place for term in self._resources.terms.spans(text) for place in term}
        with self._readers.borrowed() as reader:
            reader.passage.read(text)
            surprisals = reader.proposer.surprisals(0, len(text))
            for start, word in matches:
                room = sum(surprisals[start : start + len(word) + 1]) - self._least_cost(word)
                if room + PROOFREADING.hot_word_slack < 0:
                    continue
                edits = list(_edits(text, start, word))
                features = self._by_sound(text, start, word, edits)
                hope = features._replace(gain=room + PROOFREADING.hot_word_slack, was_name=1)
                is_barred = any(
                    place in fixed or is_within_number(text, place) for place, *_ in edits
                )
                is_hopeless = not edits or weighted_sum(HOT_WORD_WEIGHTS, hope) < 0
                end = start + len(word)
                if not (is_barred or is_hopeless) and reader.passage.is_chinese(start, end):
                    gain, was_name = _tried(reader.passage, start, end, edits)
                    yield Spotted(start, word, features._replace(gain=gain, was_name=was_name))

    def _least_cost(self, word: str) -> float:
        """As a listed word, or as one of the model's own."""
        listed = -math.log10(self._resources.terms.probabilities()[word])
        return min(listed, self._resources.lexicon.word_cost(word))

    def _by_sound(self, text: str, start: int, word: str, edits: Sequence[Edit]) -> HotWordWeights:
        """The features that need no search."""
        pairs = [(text[edit.start], edit.replacement) for edit in edits]
        distances = [self._index.distance(*pair) for pair in pairs]
        written = text[start : start + len(word)]
        return HotWordWeights(
            gain=0,
            right=min(len(word) - len(edits), PROOFREADING.most_telling_characters),
            same_syllable=distances.count(Distance.SAME_SYLLABLE),
            other_tone=sum(self._differ_in_tone(*pair) for pair in pairs),
            close=distances.count(Distance.CLOSE),
            near=distances.count(Distance.NEAR),
            unrelated=distances.count(Distance.UNRELATED),
            is_short=len(word) == 2,
            was_name=0,
            was_word=math.isfinite(self._resources.lexicon.word_cost(written)),
            constant=1,
        )

    def _differ_in_tone(self, one: str, other: str) -> bool:
        readings = self._resources.readings
        tones = [
            (ours.tone, theirs.tone)
            for ours in readings[one]
            for theirs in readings[other]
            if ours.syllable == theirs.syllable
        ]
        return bool(tones) and all(ours and theirs and ours != theirs for ours, theirs in tones)

    def _syllables_of(self, character: str) -> list[int]:
        readings = self._resources.readings[character]
        return [
            each.syllable for each in readings if each.cost <= PROOFREADING.rarest_hot_word_reading
        ]


def with_hot_words(
    suggestions: Iterable[Suggestion], hot: Sequence[Suggestion], threshold: float
) -> list[Suggestion]:
    """In order. A listed word that is accepted replaces any other change to its characters."""
    taken = {each.start for each in hot if each.confidence >= threshold}
    kept = [
        each
        for each in suggestions
        if taken.isdisjoint(range(each.start, max(each.end, each.start + 1)))
    ]
    busy = {place for each in kept for place in range(each.start, each.end + 1)}
    return sorted([*kept, *(each for each in hot if each.start in taken or each.start not in busy)])


def _tried(passage: Passage, start: int, end: int, edits: Sequence[Edit]) -> tuple[float, bool]:
    """What the edits gain, and whether the text as it is written reads as a name."""
    as_written = passage.trial(start, end)
    replaced = [passage.replace(edit.start, script_of(edit.replacement)[0]) for edit in edits]
    gain = passage.trial(start, end).score - as_written.score
    for edit, old in zip(edits, replaced):
        passage.replace(edit.start, old)
    return min(gain, PROOFREADING.greatest_hot_word_gain), as_written.is_name


def _edits(text: str, start: int, word: str) -> Iterator[Edit]:
    for place, character in enumerate(word, start):
        if text[place] != character and not are_variants(text[place], character):
            yield Edit(place, place + 1, character)


def _distances(syllables: Sequence[str]) -> tuple[bytearray, array[int]]:
    """The `Distance` between each two syllables, and the class of each."""
    size = len(syllables)
    distances = bytearray([Distance.UNRELATED]) * size**2
    by_initial: dict[str, list[int]] = {}
    for number, syllable in enumerate(syllables):
        by_initial.setdefault(split_initial(syllable)[0], []).append(number)
    # One step of either kind, or two close ones, is all that counts.
    close, near = 0.5, 0.2
    for row, one in enumerate(syllables):
        for initial, numbers in by_initial.items():
            if not likeness(split_initial(one)[0] + "a", initial + "a", close, near):
                continue
            for column in numbers:
                weight = likeness(one, syllables[column], close, near)
                if weight >= near:
                    related = Distance.CLOSE if weight == close else Distance.NEAR
                    distances[row * size + column] = (
                        Distance.SAME_SYLLABLE if weight == 1 else related
                    )
    numbers_by_form: dict[str, int] = {}
    classes = [
        numbers_by_form.setdefault(close_form(each), len(numbers_by_form)) for each in syllables
    ]
    return distances, array("H", classes)
