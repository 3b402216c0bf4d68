"""From paired texts to aligned utterances: the tokens of each reference, and the edits to them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import NamedTuple

from pinyin_lm.metrics.scoring._alignment import edits
from pinyin_lm.metrics.scoring.alternatives import closest_spelling, slots_of, spellings
from pinyin_lm.metrics.scoring.ignoring import remover
from pinyin_lm.metrics.scoring.matching import Pairing
from pinyin_lm.metrics.scoring.numbers import has_digits, number_slots
from pinyin_lm.metrics.scoring.tokens import Counting, tokeniser

Pair = tuple[str | None, str | None]  # a reference's token and a hypothesis's; None for no token


class Edit(NamedTuple):
    place: int  # among the reference's tokens
    expected: str | None  # None for an insertion
    given: str | None  # None for a deletion


class Utterance(NamedTuple):
    tokens: list[str]  # of the reference
    edits: list[Edit]

    def pairs(self) -> list[Pair]:
        """The whole alignment, with the tokens that match."""
        pairs: list[Pair] = []
        done = 0
        for edit in self.edits:
            pairs += [(token, token) for token in self.tokens[done : edit.place]]
            pairs.append((edit.expected, edit.given))
            done = edit.place if edit.expected is None else edit.place + 1
        return pairs + [(token, token) for token in self.tokens[done:]]


class Aligner:
    """Aligns the texts of one pairing."""

    def __init__(self, pairing: Pairing, counting: Counting) -> None:
        if pairing.is_running_text:  # a cut between cues may or may not stand for a space
            counting = counting._replace(spaces=False)
        self._pairing = pairing
        self._reads_numbers = not counting.numerals
        self._remove = remover(counting)
        self._tokenise = tokeniser(counting)
        self._tokenise_unfolded = (
            None if counting.script else tokeniser(counting._replace(script=True))
        )

    def utterances(self) -> Iterator[Utterance]:
        """One for each of the pairing's ids."""
        pairing = self._pairing
        references, hypotheses = pairing.reference_texts, pairing.hypothesis_texts
        if self._remove:
            references = list(map(self._remove, references))
            hypotheses = list(map(self._remove, hypotheses))
        if pairing.is_running_text:
            return iter(self._running_text(references, " ".join(hypotheses)))
        return map(self._utterance, references, hypotheses)

    def _utterance(self, reference: str, hypothesis: str) -> Utterance:
        if self._pairing.hypothesis.allows_alternatives and "{" in hypothesis:
            options = [self._against(reference, text) for text in spellings(slots_of(hypothesis))]
            return min(options, key=lambda utterance: len(utterance.edits))
        return self._against(reference, hypothesis)

    def _against(self, reference: str, hypothesis: str) -> Utterance:
        if self._pairing.reference.allows_alternatives and "{" in reference:
            hypothesis_tokens = self._tokenise(hypothesis)
            reference = closest_spelling(slots_of(reference), hypothesis_tokens, self._tokenise)
        if self._reads_numbers and hypothesis != reference:
            reference = self._with_numbers_read(reference, hypothesis)
            hypothesis = self._with_numbers_read(hypothesis, reference)
        tokens = self._tokenise(reference)
        if hypothesis == reference:
            return Utterance(tokens, [])
        return Utterance(tokens, self._edits(tokens, reference, hypothesis))

    def _with_numbers_read(self, text: str, other: str) -> str:
        """Digits stay only if the other has some too, or a wrong number would count as
        one error.
        """
        if not has_digits(text):
            return text
        slots = number_slots(text, may_stay=has_digits(other))
        return closest_spelling(slots, self._tokenise(other), self._tokenise)

    def _edits(self, tokens: list[str], reference: str, hypothesis: str) -> list[Edit]:
        hypothesis_tokens = self._tokenise(hypothesis)
        found = edits(tokens, hypothesis_tokens)
        if self._tokenise_unfolded and found:
            # Folding goes by context, so an error beside 著 or 乾 can fold it on one side only.
            written = self._tokenise_unfolded(reference)
            recognised = self._tokenise_unfolded(hypothesis)
            found = [
                (place, other_place, expected, given)
                for place, other_place, expected, given in found
                if expected is None or given is None or written[place] != recognised[other_place]
            ]
        return [Edit(place, expected, given) for place, _, expected, given in found]

    def _running_text(self, pieces: list[str], hypothesis: str) -> list[Utterance]:
        """Aligns the two texts whole, then shares the edits out among the reference's pieces."""
        sides = self._pairing.reference, self._pairing.hypothesis
        has_numbers = self._reads_numbers and any(map(has_digits, pieces))
        if has_numbers or any(side.allows_alternatives for side in sides):
            return [self._utterance(" ".join(pieces), hypothesis)]
        whole = self._against(" ".join(pieces), hypothesis)
        lengths = [len(self._tokenise(piece)) for piece in pieces]
        starts = [0, *accumulate(lengths[:-1])]
        ends = chain(starts[1:], [len(whole.tokens)])
        utterances = [Utterance(whole.tokens[start:end], []) for start, end in zip(starts, ends)]
        for edit in whole.edits:
            piece = bisect_right(starts, edit.place) - 1
            utterances[piece].edits.append(edit._replace(place=edit.place - starts[piece]))
        return utterances
