"""Running the decoder on one scored lattice, and reading its answers by position.

The decoder speaks of arcs and of the characters that words write on them. `_arcs` makes the arcs
from the candidates, and this module translates the answers back.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from pinyin_lm.correction.glyphs import are_variants
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.decoder._detours import detours
from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._paths import NoPathError, best_paths
from pinyin_lm.decoder._posteriors import arc_posteriors
from pinyin_lm.decoder.settings import PruningLimits
from pinyin_lm.files.reading import Path
from pinyin_lm.lattices._arcs import ArcMaker, script_leaning
from pinyin_lm.lattices._candidates import ANY_CHARACTER
from pinyin_lm.lattices.codes import is_misread
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.syllables import NEUTRAL_TONE, split_tone, written_forms
from pinyin_lm.rescoring.disputes import Rival
from pinyin_lm.rescoring.searches import Label, PlacedLabels, Placement, place_labels
from pinyin_lm.text.scripts import to_traditional

_SYLLABLE = re.compile(r"([^\W\d_]+)([0-5]?)")
_SYLLABLE_BITS = 11  # as in decoder/_lexicon.pxd


class ScoredPath(NamedTuple):
    score: float  # base 10
    texts: list[str]  # one for each position


class CandidateShare(NamedTuple):
    candidate: int  # its number in the lattice's table
    code_point: int  # what a word wrote for it, or 0
    posterior: float


def leaning(resources: SearchResources, lattice: ScoredLattice) -> int:
    """The lattice's script: above 0 for traditional, and below 0 for simplified."""
    table = lattice.table
    return script_leaning(resources.alphabet, table.texts, table.costs, table.starts)


class Searcher:
    """Call `decode`, and then ask about its result. One thread at a time may use it."""

    def __init__(self, resources: SearchResources) -> None:
        self._resources = resources
        arcs = Lattice()
        self._maker = ArcMaker(arcs, resources.alphabet, self._is_misread)
        self.search = resources.new_search(arcs)
        self._settings: tuple[str, float, float, PruningLimits] | None = None

    def decode(
        self,
        lattice: ScoredLattice,
        cost_scale: float,
        lm_scale: float,
        limits: PruningLimits,
        *,
        rivals: bool,
        traditional: bool = False,
    ) -> None:
        """A path scores lm_scale · log P(words) + log P(observations | words).

        Anything but the best path needs `rivals`, which takes about twice the time.
        """
        table = lattice.table
        self._table = table
        self._traditional = traditional
        self._syllables = None
        if lattice.units == "syllables":
            self._syllables = [self._syllable_number(text) for text in table.texts]

        settings = lattice.scores, cost_scale, lm_scale, limits
        if settings != self._settings:  # most lattices are short, and follow one like them
            self._configure(*settings)
            self._settings = settings
        self._maker.traditional = traditional
        fixed = self._places_of_terms()
        self._maker.fill(table.texts, table.costs, table.starts, cost_scale, self._syllables, fixed)
        self.search.keeps_rivals = rivals
        self.search.name_trust = 0 if self._syllables else CORRECTION.name_trust
        self.search.decode()

    def _configure(
        self, scores: str, cost_scale: float, lm_scale: float, limits: PruningLimits
    ) -> None:
        cutoff = min(limits.reach * LATTICES.cutoff_in_reaches, LATTICES.widest_cutoff)
        self._maker.cutoff = cutoff * max(lm_scale, 1)
        self._maker.lm_scale = lm_scale
        self._maker.variant_margin = _variant_margin(scores, cost_scale)
        limits.apply(self.search)
        self.search.lm_scale = lm_scale
        self.search.dearest_pair = limits.reach * LATTICES.pair_in_reaches * max(lm_scale, 1)

    def paths(self, count: int) -> list[ScoredPath]:
        """Up to `count` of the best paths."""
        found = [
            ScoredPath(score, self._texts_of(labels))
            for score, labels in best_paths(self.search, count, by_arc=True)
        ]
        if not found:
            raise NoPathError
        return found

    def rivals(self, margin: float) -> list[Rival]:
        """The detours from the best path that are at most `margin` behind it."""
        _, best_steps, found = detours(self.search, margin)
        step_starts = [0, *accumulate(len(self._choices(labels)) for *_, labels in best_steps)]
        rivals = []
        for loss, first_step, end_step, steps in found:
            choices = [choice for *_, labels in steps for choice in self._choices(labels)]
            # What the search may not choose is no rival either.
            if self._maker.shadows.isdisjoint(candidate for candidate, _ in choices):
                texts = tuple(self._written(*choice) for choice in choices)
                rivals.append(Rival(step_starts[first_step], step_starts[end_step], texts, -loss))
        return rivals

    def draft(self) -> PlacedLabels:
        """The posteriors by position, as the one-pass rescorer reads them."""
        sources = self._maker.sources
        shadows = self._maker.shadows
        best = self.paths(1)[0].texts

        def placement_of(label: Label) -> Placement:
            arc, code_point = label
            candidate = sources[arc]
            if candidate < 0:
                return Placement("", range(0))
            place = self._table.place_of(candidate)
            if candidate in shadows:  # it shares the fate of the first choice, and never wins
                candidate = self._table.firsts[place]
            text = self._written(candidate, code_point)
            return Placement(text, range(place, place + 1))

        return place_labels(self.search, best, placement_of)

    def candidate_shares(self) -> list[CandidateShare]:
        """The posterior probabilities of the candidates that have any."""
        sources = self._maker.sources
        shares, _ = arc_posteriors(self.search)
        return [
            CandidateShare(sources[arc], code_point, share)
            for (arc, code_point), share in shares.items()
            if sources[arc] >= 0
        ]

    def posteriors(self) -> list[dict[str, float]]:
        """For each position, the posterior probability of each text."""
        found: list[dict[str, float]] = [{} for _ in self._table.starts[1:]]
        for candidate, code_point, share in self.candidate_shares():
            position = found[self._table.place_of(candidate)]
            text = self._written(candidate, code_point)
            position[text] = position.get(text, 0) + share
        return found

    def _texts_of(self, labels: list[Label]) -> list[str]:
        own = self._maker.texts_of(labels)
        if self._syllables is None and ANY_CHARACTER not in own:  # the usual case, and faster
            return own
        return [self._written(*choice) for choice in self._choices(labels)]

    def _choices(self, labels: list[Label]) -> list[tuple[int, int]]:
        """The candidate and the code point of each label.

        A candidate of several characters has several arcs, and only one of them names it.
        """
        sources = self._maker.sources
        return [(sources[arc], code_point) for arc, code_point in labels if sources[arc] >= 0]

    def _written(self, candidate: int, code_point: int) -> str:
        """A candidate is its own text, unless it is a syllable or a wildcard."""
        text = self._table.texts[candidate]
        if code_point and text == ANY_CHARACTER:
            return self._for_wildcard(candidate, chr(code_point))
        is_syllable = self._syllables is not None and self._syllables[candidate] >= 0
        return chr(code_point) if is_syllable and code_point else text

    def _for_wildcard(self, candidate: int, chosen: str) -> str:
        """A wildcard is no evidence for another form of the character that was read."""
        first = self._table.firsts[self._table.place_of(candidate)]
        read = self._table.texts[first]
        if are_variants(read, chosen):
            return read
        return to_traditional(chosen) if self._traditional else chosen

    def _is_misread(self, before: str, read: str, rival: str, after: str) -> bool:
        return is_misread(self._resources.latin_words, before, read, rival, after)

    def _places_of_terms(self) -> set[int]:
        """The positions at which the first choices already spell one of the user's terms."""
        if not self._resources.terms:
            return set()
        texts = self._table.first_choices()
        place_of_character = [place for place, text in enumerate(texts) for _ in text]
        places: set[int] = set()
        for span in self._resources.terms.spans("".join(texts)):
            places.update(range(place_of_character[span[0]], place_of_character[span[-1]] + 1))
        return places

    @cached_property
    def _syllable_numbers(self) -> dict[str, int]:
        syllables = enumerate(self._resources.lexicon.syllables)
        return {form: number for number, name in syllables for form in written_forms(name)}

    def _syllable_number(self, text: str) -> int:
        """The syllable's number with its tone in the bits above, or -1 if it is no syllable."""
        parts = _SYLLABLE.fullmatch(text.lower().replace("u:", "v"))
        if not parts:
            return -1
        letters, marked_tone = split_tone(parts[1])
        tone = (int(parts[2]) or NEUTRAL_TONE) if parts[2] else marked_tone % NEUTRAL_TONE
        number = self._syllable_numbers.get(letters, -1)
        return number if number < 0 else tone << _SYLLABLE_BITS | number


def _variant_margin(scores: str, cost_scale: float) -> float:
    """The lead that makes a character sure beside its variant, in scaled base-10 costs."""
    if scores == "rank":
        return -math.inf  # the order is all the evidence there is
    # Probabilities count as they were given, however the decoder scales them.
    return math.log10(LATTICES.sure_odds) * (cost_scale if scores == "prob" else 1)


def clause_scorer(model: Model | Path | None) -> Callable[[str, bool], float]:
    """A function that gives log10 P(text): as a whole clause, or else as the start of one."""
    resources = SearchResources(model)
    searcher = Searcher(resources)

    def score(text: str, is_whole: bool) -> float:
        lattice = ScoredLattice([[character] for character in text], units="characters")
        searcher.search.open_end = not is_whole
        traditional = leaning(resources, lattice) > 0
        searcher.decode(lattice, 1, 1, LATTICES.limits, rivals=False, traditional=traditional)
        return searcher.paths(1)[0].score

    return score
