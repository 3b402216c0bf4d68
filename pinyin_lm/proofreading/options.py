"""Finding the suspects of a text, and the evidence for each way to correct them.

A suspect is a character that the best path replaces, once the proposals are in the lattice. Each
possible replacement there is an `Option`. Its `Evidence` comes from decoding the text around it
both ways, and from how the rest of the document spells it. `suggestions.py` weighs that evidence.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from pinyin_lm.correction._confusions import Confusions
from pinyin_lm.correction.glyphs import NUMERALS, PRONOUN_GROUPS, in_script_of, script_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.proofreading._passage import Passage
from pinyin_lm.proofreading._proposals import Proposer
from pinyin_lm.proofreading.recurrence import recurrence
from pinyin_lm.proofreading.settings import FULL_SCAN, PROOFREADING, Scan

_INTERCHANGEABLE = (*PRONOUN_GROUPS, frozenset(NUMERALS))
_NUMBER = re.compile(f"[\\d{NUMERALS}]")


class Depth(IntEnum):
    """Which options are wanted at a suspect."""

    DECODED = 0  # only what the best path has
    PROPOSED = 1  # also the other proposals, to list as alternatives
    ALL = 2  # also the confusions that were not proposed, for a rescorer of contests


class Evidence(NamedTuple):
    """For one change. Scores and costs are in base 10."""

    gain: float  # in the language model's score
    clear_gain: float  # the part of the gain that chance does not give
    cost: float  # of the confusion
    rarity: float  # of the new characters; the model underrates rare ones
    has_neighbour: float = 0  # the character before or after is a suspect too
    was_name: float = 0  # as written, it reads as part of a person's name
    old_recurs: float = 0  # the `recurrence` of what is written
    new_recurs: float = 0  # and of the replacement

    @property
    def excess(self) -> float:
        """A rough measure of how plain the error is, which needs no fitted weights."""
        return self.gain - PROOFREADING.cost_in_excess * self.cost


class Option(NamedTuple):
    """One way to change the text at `place`."""

    place: int
    text: str  # one character or two, in the form that the model knows
    evidence: Evidence
    is_decoded: bool  # the best path has it


def may_change(text: str, place: int, new: str) -> bool:
    """False where no model could know better than the writer, as within a number."""
    old = text[place]
    if new in NUMERALS and _NUMBER.search(text[max(place - 1, 0) : place + 2]):
        return False
    return new != old and not any(old in group and new in group for group in _INTERCHANGEABLE)


def as_written_at(text: str, place: int, new: str) -> str:
    """A replacement, which is simplified, in the script that the text has around `place`."""
    return "".join(in_script_of(text, at, character) for at, character in enumerate(new, place))


def as_written_over(text: str, start: int, end: int, new: str) -> str:
    """The same, for a replacement of any length."""
    if len(new) == end - start:
        return as_written_at(text, start, new)
    return "".join(in_script_of(text, start, character) for character in new)


def is_within_number(text: str, place: int) -> bool:
    """Whether a character is a numeral with a numeral or a digit beside it."""
    neighbours = text[max(place - 1, 0) : place] + text[place + 1 : place + 2]
    return bool(_NUMBER.match(text[place]) and _NUMBER.search(neighbours))


class ProposingPassage:
    """A passage and its proposer, for one thread. `penalty` is the cost of any proposal."""

    def __init__(self, resources: SearchResources, confusions: Confusions, penalty: float) -> None:
        self._terms = resources.terms
        self._confusions = confusions
        search = resources.new_search(Lattice())
        PROOFREADING.limits.apply(search)
        search.name_trust = CORRECTION.name_trust
        self.passage = Passage(search, resources.alphabet)
        self.proposer = Proposer(self.passage, confusions, penalty)

    def read(self, text: str, begin: int, end: int, scan: Scan = FULL_SCAN) -> None:
        """Proposes confusions and the user's terms from `begin` to `end`."""
        self.passage.read(text)
        for span in self._terms.spans(text):
            self.passage.fix(span.start, span.stop)
        self.proposer.least_suspicion = scan.least_suspicion
        self.proposer.least_promise = scan.least_promise
        self.proposer.cost_factor = scan.cost_factor
        self.proposer.rarity_factor = scan.rarity_factor
        self.proposer.propose_between(begin, end)
        for place, meant, term_length in self._terms.near_misses(text, begin, end):
            cost = self._confusions.cost(script_of(text[place])[0], meant)
            if math.isfinite(cost) or term_length >= PROOFREADING.shortest_loose_term:
                self.proposer.offer(place, meant, min(cost, PROOFREADING.unlisted_cost))

    def best_changes(self, begin: int, end: int, scan: Scan) -> list[tuple[int, int, str]]:
        return self.passage.best_changes(begin, end, skips=not scan.is_full, penalty=scan.penalty)


class OptionFinder:
    """Holds one search, so one thread at a time may use it. `penalty` is the cost of a change."""

    def __init__(self, resources: SearchResources, confusions: Confusions, penalty: float) -> None:
        self._lexicon = resources.lexicon
        self._confusions = confusions
        self._reader = ProposingPassage(resources, confusions, penalty)
        self._passage = self._reader.passage

    def options(
        self, text: str, begin: int, end: int, depth: Depth, scan: Scan = FULL_SCAN
    ) -> list[Option]:
        """For the suspects from `begin` to `end`. The rest of the text is context."""
        self._text = text
        self._reader.read(text, begin, end, scan)
        changes = self._reader.best_changes(begin, end, scan)
        suspects = {place: new for place, _, new in changes}
        found = []
        for place in sorted(suspects):
            options = list(self._options_at(place, suspects, depth))
            if not options:
                continue
            found += options
            if depth == Depth.ALL:
                found += self._untried(place)
            first = options[0]
            if first.is_decoded and first.evidence.excess > PROOFREADING.assumed_excess:
                # Later trials see it corrected, so that one error does not hide the next.
                self._passage.replace(place, first.text[0])
        return found

    def _options_at(self, place: int, suspects: dict[int, str], depth: Depth) -> Iterator[Option]:
        """Two suspects in a row are also tried together, since they may be one wrong word."""
        decoded = [suspects[place]]
        if place + 1 in suspects:
            decoded.append(suspects[place] + suspects[place + 1])
        proposed = self._passage.proposals(place) if depth > Depth.DECODED else {}
        others = [character for character in proposed if character != suspects[place]]
        has_neighbour = place - 1 in suspects or place + 1 in suspects
        as_written = self._passage.trial(place, place + 1)
        for new in (*decoded, *others):
            changes = list(enumerate(new, place))
            if not all(may_change(self._text, at, character) for at, character in changes):
                continue
            is_pair = len(new) > 1
            old = self._passage.trial(place, place + 2) if is_pair else as_written
            gain = self._passage.trial(place, place + len(new), new).score - old.score
            costs = [self._passage.proposals(at)[character] for at, character in changes]
            evidence = Evidence(
                gain=gain,
                clear_gain=max(gain - PROOFREADING.clear_gain, 0),
                cost=sum(cost - self._reader.proposer.penalty for cost in costs),
                rarity=sum(map(self._rarity, new)),
                has_neighbour=has_neighbour and not is_pair,
                was_name=old.is_name,
                old_recurs=recurrence(self._text, place, self._text[place : place + len(new)]),
                new_recurs=recurrence(self._text, place, as_written_at(self._text, place, new)),
            )
            yield Option(place, new, evidence, is_decoded=new in decoded)

    def _untried(self, place: int) -> Iterator[Option]:
        """The other confusions at a place. The language model has no gain to show for them."""
        tried = self._passage.proposals(place)
        simplified, _ = script_of(self._text[place])
        for new, cost in self._confusions.below(simplified, PROOFREADING.most_untried_cost).items():
            is_common = self._lexicon.word_cost(new) < PROOFREADING.most_untried_rarity
            if new not in tried and is_common and may_change(self._text, place, new):
                evidence = Evidence(gain=0, clear_gain=0, cost=cost, rarity=self._rarity(new))
                yield Option(place, new, evidence, is_decoded=False)

    def _rarity(self, character: str) -> float:
        cost = min(self._lexicon.word_cost(character), PROOFREADING.greatest_rarity)
        return cost - PROOFREADING.usual_rarity
