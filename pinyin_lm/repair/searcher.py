"""One scored lattice through the decoder, with the answers given by position."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property, partial
from itertools import accumulate, starmap

from pinyin_lm.decoder._detours import detours
from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._paths import NoPathError, best_paths
from pinyin_lm.decoder._posteriors import arc_posteriors
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import Width, open_for_search
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.syllables import NEUTRAL_TONE, split_tone, written_forms
from pinyin_lm.repair._arcs import ArcMaker
from pinyin_lm.repair._candidates import ANY_CHARACTER
from pinyin_lm.repair.codes import is_misread
from pinyin_lm.repair.glyphs import alphabet_of, are_variants
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.repair.terms import Terms, Words, favouring
from pinyin_lm.rescoring.disputes import Rival
from pinyin_lm.rescoring.searches import Label, PlacedLabels, Placement, place_labels
from pinyin_lm.text.scripts import to_traditional

WIDTH = Width(beam=3.0, reach=2.5, max_candidates=12, state_beam=3.0, max_states=8, foresight=4.0)
# A candidate that the recogniser puts this far behind is not worth matching against the lexicon.
_CUTOFF_IN_REACHES = 2.0
_WIDEST_CUTOFF = 14  # base-10; no context can lift a candidate further
_SYLLABLE, _SYLLABLE_BITS = re.compile(r"([^\W\d_]+)([0-5]?)"), 11
# A character is sure, beside a variant of itself, if the recogniser finds it this many times as
# likely. Chosen by hand: below it the recogniser cannot tell them apart, and the context may.
_SURE_ODDS = 2.0
NAME_TRUST = 1.5  # the model knows which names are common, and not which one is meant


class Knowledge:
    """A model and a user's words, for searchers to share."""

    def __init__(self, model: Model | Path | None, words: Words | None = None) -> None:
        self.model, self.lexicon = open_for_search(model)
        self.terms = Terms(words)
        self.alphabet = alphabet_of(self.lexicon, self.terms.probabilities())

    def __contains__(self, latin_word: object) -> bool:
        return latin_word in self._latin_words

    @cached_property
    def _latin_words(self) -> set[str]:
        return {word.lower() for word in self.model._latin_words}

    def leaning(self, lattice: ScoredLattice) -> int:
        """Above 0 for traditional text, and below for simplified."""
        return self.alphabet.leaning(lattice._texts, lattice._costs, lattice._starts)


class Searcher:
    """Holds the result of its last `decode`."""

    def __init__(self, knowledge: Knowledge) -> None:
        self._lexicon, self._terms = knowledge.lexicon, knowledge.terms
        lattice = Lattice()
        self._maker = ArcMaker(lattice, knowledge.alphabet, partial(is_misread, knowledge))
        personal = favouring(self._lexicon, self._terms.probabilities()) if self._terms else None
        self.search = Search(self._lexicon, lattice, personal)
        self.traditional = False

    @cached_property
    def _syllable_numbers(self) -> dict[str, int]:
        syllables = enumerate(self._lexicon.syllables)
        return {form: number for number, name in syllables for form in written_forms(name)}

    def _syllable(self, text: str) -> int:
        """Its number, with its tone above that; or -1."""
        spelt = _SYLLABLE.fullmatch(text.lower().replace("u:", "v"))
        if not spelt:
            return -1
        letters, marked = split_tone(spelt[1])
        tone = (int(spelt[2]) or NEUTRAL_TONE) if spelt[2] else marked % NEUTRAL_TONE
        number = self._syllable_numbers.get(letters, -1)
        return number if number < 0 else tone << _SYLLABLE_BITS | number

    def decode(
        self, lattice: ScoredLattice, scale: float, lm_scale: float, width: Width, rivals: bool
    ) -> None:
        """Path score = lm_scale · log P(words) + log P(observations | words)."""
        self._source = lattice
        self._syllables = None
        if lattice.units == "syllables":
            self._syllables = [self._syllable(text) for text in lattice._texts]
        maker, search = self._maker, self.search
        maker.cutoff = min(width.reach * _CUTOFF_IN_REACHES, _WIDEST_CUTOFF) * max(lm_scale, 1)
        maker.lm_scale, maker.traditional = lm_scale, self.traditional
        maker.variant_margin = _variant_margin(lattice.scores, scale)
        arrays = lattice._texts, lattice._costs, lattice._starts
        maker.fill(*arrays, scale, self._syllables, self._places_of_terms(lattice))
        width.apply(search)
        search.lm_scale, search.keeps_rivals = lm_scale, rivals
        search.name_trust = 0 if self._syllables else NAME_TRUST
        search.decode()

    def _places_of_terms(self, lattice: ScoredLattice) -> set[int]:
        if not self._terms:
            return set()
        pieces = [lattice._texts[first] for first in lattice._firsts]
        places = [place for place, piece in enumerate(pieces) for _ in piece]
        spans = self._terms.spans("".join(pieces))
        return {place for span in spans for place in range(places[span[0]], places[span[-1]] + 1)}

    def _written(self, candidate: int, point: int) -> str:
        text = self._source._texts[candidate]
        if point and text == ANY_CHARACTER:
            return self._for_wildcard(candidate, chr(point))
        is_spoken = self._syllables is not None and self._syllables[candidate] >= 0
        return chr(point) if is_spoken and point else text

    def _for_wildcard(self, candidate: int, chosen: str) -> str:
        """A wildcard is no evidence for another form of the character that was read."""
        place = bisect_right(self._source._starts, candidate) - 1
        read = self._source._texts[self._source._firsts[place]]
        if are_variants(read, chosen):
            return read
        return to_traditional(chosen) if self.traditional else chosen

    def paths(self, count: int) -> list[tuple[float, list[str]]]:
        """The best paths: each one's score, and its text at each position."""
        sources, written = self._maker.sources, self._written
        found = [
            (score, [written(sources[arc], point) for arc, point in arcs if sources[arc] >= 0])
            for score, arcs in best_paths(self.search, count, by_arc=True)
        ]
        if not found:
            raise NoPathError
        return found

    def rivals(self, margin: float) -> list[Rival]:
        """Of the best path, by position. What the search may not choose is left out here too."""
        sources, (_, path, found) = self._maker.sources, detours(self.search, margin)
        starts = [0, *accumulate(sum(sources[arc] >= 0 for arc, _ in step[-1]) for step in path)]
        rivals = []
        for loss, first, end, steps in found:
            taken = [
                (sources[arc], point)
                for step in steps
                for arc, point in step[-1]
                if sources[arc] >= 0
            ]
            if self._maker.shadows.isdisjoint(candidate for candidate, _ in taken):
                rivals.append(
                    Rival(starts[first], starts[end], tuple(starmap(self._written, taken)), -loss)
                )
        return rivals

    def draft(self) -> PlacedLabels:
        """The posteriors by position, as the one-pass rescorer reads them."""
        sources, source = self._maker.sources, self._source
        best = self.paths(1)[0][1]

        def placement_of(label: Label) -> Placement:
            arc, code_point = label
            candidate = sources[arc]
            if candidate < 0:  # the arc goes on with a candidate of several characters
                return Placement("", range(0))
            place = bisect_right(source._starts, candidate) - 1
            if candidate in self._maker.shadows:  # it may not be chosen, so it is no rival
                return Placement(best[place], range(place, place + 1))
            return Placement(self._written(candidate, code_point), range(place, place + 1))

        return place_labels(self.search, best, placement_of)

    def candidate_shares(self) -> list[tuple[int, int, float]]:
        """(candidate, code point, posterior probability)."""
        sources = self._maker.sources
        shares = arc_posteriors(self.search)[0].items()
        return [(sources[arc], point, share) for (arc, point), share in shares if sources[arc] >= 0]

    def posteriors(self) -> list[dict[str, float]]:
        """For each position, the posterior probability of each text."""
        found: list[dict[str, float]] = [{} for _ in range(len(self._source))]
        for candidate, point, share in self.candidate_shares():
            here = found[bisect_right(self._source._starts, candidate) - 1]
            text = self._written(candidate, point)
            here[text] = here.get(text, 0) + share
        return found


def _variant_margin(scores: str, scale: float) -> float:
    """The lead that makes a character sure beside its variant, in scaled base-10 costs."""
    if scores == "rank":
        return -math.inf  # the order is all the evidence there is
    # Probabilities count as they were given, however the decoder scales them.
    return math.log10(_SURE_ODDS) * (scale if scores == "prob" else 1)


def clause_scorer(model: Model | Path | None) -> Callable[[str, bool], float]:
    """log10 P(text), as a whole clause or as the start of one."""
    knowledge = Knowledge(model)
    searcher = Searcher(knowledge)

    def score(text: str, closed: bool) -> float:
        lattice = ScoredLattice([[character] for character in text], units="characters")
        searcher.search.open_end, searcher.traditional = not closed, knowledge.leaning(lattice) > 0
        searcher.decode(lattice, 1, 1, WIDTH, rivals=False)
        return searcher.paths(1)[0][0]

    return score
