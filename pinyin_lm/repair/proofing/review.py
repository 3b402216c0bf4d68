"""Finding the suspects of a text, and the evidence for each way to mend them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import Width
from pinyin_lm.repair.glyphs import NUMERALS, script_of
from pinyin_lm.repair.proofing._confusions import Confusions
from pinyin_lm.repair.proofing._passage import Passage
from pinyin_lm.repair.proofing._proposals import Proposer
from pinyin_lm.repair.searcher import NAME_TRUST, Knowledge
from pinyin_lm.repair.terms import favouring

_WIDTH = Width(beam=3.5, reach=3.5, max_candidates=8, state_beam=3.0, max_states=6)
PENALTY = 0.3  # for any change in the search. The verdict is stricter.
_UNLISTED_COST, _SHORTEST_LOOSE_TERM = 4.0, 4  # for a user's word with a stranger in it
# Within each, a sentence seldom shows which was meant.
_KINDRED = ("他她它祂牠", "你妳您", NUMERALS)
_NUMBER = re.compile(f"[\\d{NUMERALS}]")
_CLEAR_GAIN, _USUAL_RARITY, _RAREST = 4.0, 3.5, 7.0
_MOST_UNTRIED_COST = 3.0
_NEARBY = 12_000  # characters on each side, in which a spelling may recur
_MOST_REPEATS, _REPEATED_PASSAGE = 3, 5


class Depth(IntEnum):
    """Which options are wanted at a suspect."""

    DECODED = 0
    PROPOSED = 1
    ALL = 2


class Evidence(NamedTuple):
    """For one change. Scores and costs are in base 10."""

    gain: float  # by the language model
    clear_gain: float  # the part of it that chance does not give
    cost: float  # of the confusion
    rarity: float  # of the new characters; the model underrates rare ones
    has_neighbour: float  # the next character is a suspect too
    was_name: float
    old_recurs: float  # in the text around, with its neighbours
    new_recurs: float

    @property
    def excess(self) -> float:
        """A first impression, before the rest of the document is known."""
        return self.gain - 1.5 * self.cost


class Option(NamedTuple):
    place: int
    text: str  # one character or two, in the form that the model knows
    evidence: Evidence
    is_decoded: bool  # the best path has it


class Reviewer:
    """For one thread at a time."""

    def __init__(self, knowledge: Knowledge, confusions: Confusions, penalty: float) -> None:
        self._lexicon, self._terms, self._confusions = (
            knowledge.lexicon,
            knowledge.terms,
            confusions,
        )
        personal = favouring(self._lexicon, self._terms.probabilities()) if self._terms else None
        search = Search(self._lexicon, Lattice(), personal)
        _WIDTH.apply(search)
        search.name_trust = NAME_TRUST
        self._passage = Passage(search, knowledge.alphabet)
        self._proposer = Proposer(self._passage, confusions)
        self._proposer.penalty = penalty

    def options(self, text: str, begin: int, end: int, depth: Depth) -> list[Option]:
        """Wherever the best path changes the text between two places."""
        self._text, passage = text, self._passage
        passage.read(text)
        for span in self._terms.spans(text):
            passage.fix(span.start, span.stop)
        self._proposer.propose_between(begin, end)
        for place, meant, length in self._terms.near_misses(text, begin, end):
            cost = self._confusions.cost(text[place], meant)
            if math.isfinite(cost) or length >= _SHORTEST_LOOSE_TERM:
                self._proposer.offer(place, meant, min(cost, _UNLISTED_COST))
        suspects, found = passage.suspects(begin, end), []
        for place in sorted(suspects):
            own = [*self._options_at(place, suspects, depth > Depth.DECODED)]
            found += own
            if own and depth > Depth.PROPOSED:
                found += self._untried(place)
            if own and own[0].is_decoded and own[0].evidence.excess > _CLEAR_GAIN / 2:
                passage.replace(place, own[0].text[0])  # so that it does not hide the next
        return found

    def _options_at(
        self, place: int, suspects: dict[int, str], with_others: bool
    ) -> Iterator[Option]:
        decoded = [
            suspects[place],
            *([suspects[place] + suspects[place + 1]] if place + 1 in suspects else ()),
        ]
        others = [c for c in self._passage.proposals(place) if with_others and c != suspects[place]]
        has_neighbour = place - 1 in suspects or place + 1 in suspects
        as_written = self._passage.trial(place, place + 1)
        for new in (*decoded, *others):
            if not all(self._may_change(at, character) for at, character in enumerate(new, place)):
                continue
            old_score, was_name = self._passage.trial(place, place + 2) if new[1:] else as_written
            gain = self._score_with(place, new) - old_score
            costs = (
                self._passage.proposals(at)[character] for at, character in enumerate(new, place)
            )
            evidence = Evidence(
                gain,
                max(gain - _CLEAR_GAIN, 0),
                sum(cost - self._proposer.penalty for cost in costs),
                sum(min(self._lexicon.word_cost(c), _RAREST) - _USUAL_RARITY for c in new),
                has_neighbour and not new[1:],
                was_name,
                self._recurrence(place, self._text[place : place + len(new)]),
                self._recurrence(place, new),
            )
            yield Option(place, new, evidence, new in decoded)

    def _untried(self, place: int) -> Iterator[Option]:
        """The other confusions at a place, for a rescorer to choose among."""
        tried = self._passage.proposals(place)
        for new, cost in self._confusions.below(
            script_of(self._text[place])[0], _MOST_UNTRIED_COST
        ).items():
            rarity = self._lexicon.word_cost(new)
            if new not in tried and rarity < _RAREST - 1 and self._may_change(place, new):
                yield Option(
                    place, new, Evidence(0, 0, cost, rarity - _USUAL_RARITY, 0, 0, 0, 0), False
                )

    def _may_change(self, place: int, new: str) -> bool:
        text = self._text
        if new in NUMERALS and _NUMBER.search(text[max(place - 1, 0) : place + 2]):
            return False
        return new != text[place] and not any(
            text[place] in kind and new in kind for kind in _KINDRED
        )

    def _score_with(self, place: int, new: str) -> float:
        old = [self._passage.replace(at, character) for at, character in enumerate(new, place)]
        score, _ = self._passage.trial(place, place + len(new))
        for at, character in enumerate(old, place):
            self._passage.replace(at, character)
        return score

    def _recurrence(self, place: int, middle: str) -> float:
        """A whole passage that is repeated says nothing of whether it is right."""
        text, end = self._text, place + len(middle)
        near = max(place - _NEARBY, 0), place + _NEARBY

        def count(before: int, after: int) -> int:
            if place < before or end + after > len(text):
                return 0
            piece = text[place - before : place] + middle + text[end : end + after]
            return text.count(piece, *near) if piece.isalpha() else 0

        left, right = count(1, 0), count(0, 1)
        own = int(text.startswith(middle, place))
        if max(left, right) <= own:
            return 0
        passage = text[max(place - _REPEATED_PASSAGE, 0) : end + _REPEATED_PASSAGE]
        halves = passage[: -_REPEATED_PASSAGE + 1], passage[_REPEATED_PASSAGE - 1 :]
        copies = own and max(text.count(half, *near) for half in halves)
        wider = max(left and count(2, 0), right and count(0, 2), left and right and count(1, 1))
        pairs, triples = (min(max(n - copies, 0), _MOST_REPEATS) for n in (max(left, right), wider))
        return math.log1p(pairs) / 2 + math.log1p(triples)
