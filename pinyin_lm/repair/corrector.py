"""Repairing a recogniser's output."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pinyin_lm.decoder.settings import Pool, Width, check_nbest
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.repair.calibration import (
    DEFAULT_CONFIDENCE,
    DEFAULT_LM_SCALE,
    Calibration,
    confidence_of,
)
from pinyin_lm.repair.confusions import widened
from pinyin_lm.repair.lattice import ScoredLattice, checked_list
from pinyin_lm.repair.scale import estimate_scale
from pinyin_lm.repair.searcher import WIDTH, Knowledge, Searcher
from pinyin_lm.repair.terms import Words
from pinyin_lm.rescoring.choosing import opinion_of
from pinyin_lm.rescoring.contests import Rescorer
from pinyin_lm.rescoring.disputes import (
    Rival,
    in_turn,
    judged,
    shares_by_place,
    winners,
    with_changes,
)

_CLEAR_LEANING = 2  # characters, for a lattice to have a script of its own
_LEAST_ALTERNATIVE = 0.001
_MARGIN_PER_EFFORT = 2.0  # a lattice has few close contests, so it can afford more
_RESCORER_WEIGHT = 0.7  # beside the language model's 1


class Character(NamedTuple):
    """What was chosen at one position. `alternatives` are the others, with their confidences."""

    text: str
    original: str
    confidence: float
    alternatives: tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Correction:
    """The result for one lattice. `nbest` has texts and their base-10 scores, best first."""

    text: str
    original: str
    nbest: tuple[tuple[str, float], ...]
    active_nodes: float  # states that survived the beam, per position
    characters: tuple[Character, ...]  # one for each position, if confidences were asked for


class Corrector:
    """Decodes scored lattices with one model. Threads may share it.

    A path scores lm_scale · log P(words) + log P(observations | words). A `beam` is a fixed width
    on that score, with no other limit. `cost_scale` is what one unit of the recogniser's costs is
    in nats; by default it is estimated from the lattices of each call. A `calibration`, from
    `tune`, supplies what is not given. `words`, a word list's path or the words themselves, are
    favoured and never changed. `careful`, `rescorer` and `effort` are as for `Converter`.
    """

    def __init__(
        self,
        model: Model | Path | None = None,
        *,
        lm_scale: float | None = None,
        beam: float | None = None,
        cost_scale: float | None = None,
        calibration: Calibration | Path | None = None,
        words: Words | None = None,
        careful: bool = False,
        rescorer: Rescorer | Path | None = None,
        effort: float | None = None,
    ) -> None:
        for name, value, limit in (("lm_scale", lm_scale, 1000), ("cost_scale", cost_scale, 1e200)):
            if value is not None and not 0 < value <= limit:
                raise InputError(f"{name} must be above 0 and at most {limit:g}, not {value}")
        if calibration is not None and not isinstance(calibration, Calibration):
            calibration = Calibration.load(calibration)
        self._calibration = calibration
        self._lm_scale = lm_scale or (calibration.lm_scale if calibration else DEFAULT_LM_SCALE)
        self._cost_scale = cost_scale or (calibration.cost_scale if calibration else None)
        self._confidence = calibration.confidence if calibration else DEFAULT_CONFIDENCE
        scaled = WIDTH.beam * max(self._lm_scale, 1)
        self._width = WIDTH._replace(
            beam=scaled, state_beam=scaled, foresight=WIDTH.foresight * scaled / WIDTH.beam
        )
        self._opinion = opinion_of(careful, rescorer, effort)
        if self._opinion:
            self._width = self._width.with_beam(scaled + self._opinion.effort)
        if beam is not None:
            self._width = Width.fixed(beam)
        self._knowledge = knowledge = Knowledge(model, words)
        self.model = knowledge.model
        self._searchers = Pool(self.model, lambda: Searcher(knowledge))

    def correct(
        self, lattice: ScoredLattice, *, nbest: int = 1, confidences: bool = True
    ) -> Correction:
        """One lattice. The scale of costs is better estimated from many: see `correct_batch`."""
        return self.correct_batch([lattice], nbest=nbest, confidences=confidences)[0]

    def correct_batch(
        self, lattices: Iterable[ScoredLattice], *, nbest: int = 1, confidences: bool = True
    ) -> list[Correction]:
        """Lattices of one recogniser, in order. Leaving out `confidences` saves half the time."""
        lattices = checked_list(lattices)
        check_nbest(nbest, max(map(len, lattices), default=0))
        leanings = [*map(self._knowledge.leaning, lattices)]
        usual, results, doubts = sum(leanings) > 0, [], []
        with self._searchers.borrowed() as searcher:
            searcher.traditional = usual
            for lattice, scale, leaning in zip(
                lattices, self._scales(lattices, searcher), leanings
            ):
                searcher.traditional = leaning > 0 if abs(leaning) >= _CLEAR_LEANING else usual
                self._decode(
                    searcher, lattice, scale, confidences or nbest > 1 or bool(self._opinion)
                )
                if self._opinion:
                    doubts.append(
                        (
                            searcher.paths(1)[0][1],
                            searcher.rivals(_MARGIN_PER_EFFORT * self._opinion.effort),
                        )
                    )
                results.append(self._result(searcher, lattice, scale, nbest, confidences))
        if not self._opinion:
            return results
        found = judged(in_turn(doubts), self._opinion, _RESCORER_WEIGHT * self._lm_scale)
        return [
            *map(self._reconsidered, lattices, results, (pieces for pieces, _ in doubts), found)
        ]

    def _reconsidered(
        self, lattice: ScoredLattice, result: Correction, pieces: Sequence[str], rivals: list[Rival]
    ) -> Correction:
        chosen, characters = with_changes(pieces, winners(rivals)), list(result.characters)
        for place, posteriors in shares_by_place(pieces, rivals).items() if characters else ():
            characters[place] = self._character(
                chosen[place], characters[place].original, posteriors
            )
        text = lattice._joined(chosen)
        others = (each for each in result.nbest if each[0] != text)
        nbest = ((text, result.nbest[0][1]), *others)[: len(result.nbest)]
        return replace(result, text=text, nbest=nbest, characters=tuple(characters))

    def _scales(self, lattices: Sequence[ScoredLattice], searcher: Searcher) -> list[float]:
        kinds = {lattice.scores for lattice in lattices if len(lattice)}
        if self._calibration and (other := kinds - {self._calibration.scores}):
            raise InputError(
                f"the calibration is for {self._calibration.scores} "
                "scores, but these lattices have "
                f"{other.pop()} scores; run `pinyin-lm tune` on this recogniser's output"
            )
        if self._cost_scale:
            return [self._cost_scale] * len(lattices)

        def shares_of(lattice: ScoredLattice, scale: float) -> list[tuple[int, int, float]]:
            searcher.decode(lattice, scale, DEFAULT_LM_SCALE, WIDTH, rivals=True)
            return searcher.candidate_shares()

        unknown = [lattice for lattice in lattices if lattice._known_scale is None]
        found = {k: estimate_scale([x for x in unknown if x.scores == k], shares_of) for k in kinds}
        return [lattice._known_scale or found.get(lattice.scores, 1.0) for lattice in lattices]

    def _decode(
        self, searcher: Searcher, lattice: ScoredLattice, scale: float, rivals: bool
    ) -> None:
        tuned = self._calibration
        if tuned and tuned.confusions and lattice.units == "characters":
            lattice = widened(lattice, tuned.confusions, scale, tuned.confusion_cost)
        searcher.decode(lattice, scale, self._lm_scale, self._width, rivals)

    def _result(
        self,
        searcher: Searcher,
        lattice: ScoredLattice,
        scale: float,
        nbest: int,
        confidences: bool,
    ) -> Correction:
        paths = searcher.paths(nbest)
        active_nodes = searcher.search.states_kept / max(len(lattice), 1)
        characters: tuple[Character, ...] = ()
        if confidences:
            originals = (lattice._texts[first] for first in lattice._firsts)
            characters = tuple(map(self._character, paths[0][1], originals, searcher.posteriors()))
        if len(paths) < nbest and math.isfinite(self._width.reach):
            wider = Width.fixed(math.inf).for_results(nbest)
            searcher.decode(searcher._source, scale, self._lm_scale, wider, rivals=True)
            others = [path for path in searcher.paths(nbest) if path[1] != paths[0][1]]
            paths = [paths[0], *others][:nbest]
        texts = tuple((lattice._joined(pieces), score) for score, pieces in paths)
        return Correction(texts[0][0], lattice.text, texts, active_nodes, characters)

    def _character(self, text: str, original: str, posteriors: dict[str, float]) -> Character:
        posterior = min(posteriors.pop(text, 0.0), 1.0)
        confidence = confidence_of(posterior, *self._confidence)
        share = (1 - confidence) / max(1 - posterior, 1e-4)
        others = sorted(((t, p * share) for t, p in posteriors.items()), key=lambda pair: -pair[1])
        return Character(
            text, original, confidence, tuple(o for o in others if o[1] >= _LEAST_ALTERNATIVE)
        )
