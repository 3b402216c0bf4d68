"""One scored lattice through the decoder, with the answers given by position."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_right
from functools import cached_property

from pinyin_lm.decoder._lattice import Lattice
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.decoder._paths import NoPathError, best_paths
from pinyin_lm.decoder._posteriors import arc_posteriors
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import Width
from pinyin_lm.pinyin.syllables import split_tone, written_forms
from pinyin_lm.repair._candidates import ANY_CHARACTER, ArcMaker, Role
from pinyin_lm.repair.lattice import ScoredLattice
from pinyin_lm.text.symbols import HAN, TRANSPARENT

# About what the model charges for a doubtful character, so that leaving one out is no bargain.
EMPTY_COST = 3.5
# A candidate that the recogniser puts this far behind is not worth matching against the lexicon.
_CUTOFF_IN_REACHES = 1.6
_WIDEST_CUTOFF = 14  # base-10; no context can lift a candidate further
_CHINESE = re.compile(f"[{HAN}]")


class Searcher:
    """Holds the result of its last `decode`."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        known = lexicon.characters()
        lattice = Lattice()
        self._maker = ArcMaker(lattice, lambda character: _role(character, known))
        self.search = Search(lexicon, lattice)

    @cached_property
    def _syllable_numbers(self) -> dict[str, int]:
        syllables = enumerate(self._lexicon.syllables)
        return {form: number for number, name in syllables for form in written_forms(name)}

    def _syllable(self, text: str) -> int:
        plain = text.lower().rstrip("12345").replace("u:", "v")
        return self._syllable_numbers.get(split_tone(plain)[0], -1) if plain.isalpha() else -1

    def decode(
        self, lattice: ScoredLattice, scale: float, lm_scale: float, width: Width, rivals: bool
    ) -> None:
        """Path score = lm_scale · log P(words) + log P(observations | words)."""
        self._source = lattice
        self._syllables = None
        if lattice.units == "syllables":
            self._syllables = [self._syllable(text) for text in lattice._texts]
        arrays = lattice._texts, lattice._costs, lattice._starts
        cutoff = min(width.reach * _CUTOFF_IN_REACHES, _WIDEST_CUTOFF) * max(lm_scale, 1)
        self._maker.fill(*arrays, scale, lm_scale, EMPTY_COST, self._syllables, cutoff)
        width.apply(self.search)
        self.search.lm_scale, self.search.keeps_rivals = lm_scale, rivals
        self.search.decode()

    def _written(self, candidate: int, point: int) -> str:
        text = self._source._texts[candidate]
        is_spoken = self._syllables is not None and self._syllables[candidate] >= 0
        return chr(point) if is_spoken or (point and text == ANY_CHARACTER) else text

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


def _role(character: str, known: bytearray) -> Role:
    if _CHINESE.match(character):
        return Role.KNOWN if known[ord(character)] else Role.MISSING
    plain = unicodedata.normalize("NFKC", character)
    if plain.isdecimal() or plain == "%":
        return Role.DIGIT
    if plain.isalpha() and ord(plain[0]) < 0x250:
        return Role.LETTER
    return Role.IGNORED if character in TRANSPARENT or character.isspace() else Role.STOP
