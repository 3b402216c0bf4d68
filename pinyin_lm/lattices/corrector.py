"""`LatticeCorrector`, the public class that turns a recogniser's lattices into text.

It settles the scale and the script of a batch, has `searcher` decode each lattice, asks a rescorer
if it has one, and turns posteriors into confidences.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from pinyin_lm.correction.calibration import Calibration, as_calibration
from pinyin_lm.correction.characters import Character
from pinyin_lm.correction.logistic import log_odds_of, probability_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.correction.terms import Words
from pinyin_lm.decoder.settings import Pool, PruningLimits, check_nbest
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path
from pinyin_lm.lattices.lattice import ScoredLattice, checked_list, joined_text
from pinyin_lm.lattices.look_alikes import with_look_alikes
from pinyin_lm.lattices.scales import CostScales
from pinyin_lm.lattices.searcher import Searcher, leaning
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.model.model import Model
from pinyin_lm.rescoring import disputes
from pinyin_lm.rescoring.choosing import choose_rescorer
from pinyin_lm.rescoring.contests import ContestRescorer, Rescorer
from pinyin_lm.rescoring.drafts import Draft, Source
from pinyin_lm.rescoring.one_pass import OnePassRescorer, in_groups
from pinyin_lm.rescoring.searches import apply_advice, is_forbidden
from pinyin_lm.rescoring.settings import RESCORING
from pinyin_lm.rescoring.windows import followed_by


@dataclass(frozen=True)
class Correction:
    """The result for one lattice. `nbest` has texts and their base-10 scores, best first."""

    text: str
    original: str
    nbest: tuple[tuple[str, float], ...]
    active_nodes: float  # states that survived the beam, per position
    characters: tuple[Character, ...]  # one for each position, if confidences were asked for
    frames: tuple[range, ...] = ()  # of a CTC matrix, for each position


class _Task(NamedTuple):
    """One lattice, with what was settled for it and what is wanted of it."""

    lattice: ScoredLattice
    cost_scale: float
    traditional: bool
    nbest: int
    confidences: bool


class LatticeCorrector:
    """Decodes scored lattices with one model. Threads may share it.

    A path scores lm_scale · log P(words) + log P(observations | words). A `beam` is a fixed width
    on that score, with no other limit. `cost_scale` is what one unit of the recogniser's costs is
    in nats; by default it is estimated from the lattices of each call. A `calibration`, from
    `tune`, supplies what is not given. `words`, a word list's path or the words themselves, are
    favoured and never changed. `careful`, `rescorer` and `effort` are as for `Converter`.

    `Corrector` is another name for this class.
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
        tuned = None if calibration is None else as_calibration(calibration, Calibration)
        self._calibration = tuned
        self._lm_scale = lm_scale or (tuned or Calibration).lm_scale
        self._confidence_curve = (tuned or Calibration).confidence
        self._rescorer = choose_rescorer(careful, rescorer, effort)
        self._limits = self._usual_limits() if beam is None else PruningLimits.fixed(beam)
        resources = SearchResources(model, words)
        self._resources = resources
        self._searchers = Pool(resources.model, lambda: Searcher(resources))
        self.model = resources.model
        # These two are for the package's own use. They are no part of the public interface.
        self.is_careful = self._rescorer is not None
        self.scales = CostScales(resources, self._searchers, tuned, cost_scale)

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
        tasks = self._tasks(lattices, nbest, confidences)
        with self._searchers.borrowed() as searcher:
            if isinstance(self._rescorer, OnePassRescorer):
                return list(self._with_one_pass(searcher, tasks, self._rescorer))
            if isinstance(self._rescorer, ContestRescorer):
                return self._with_contests(searcher, tasks, self._rescorer)
            results = []
            for task in tasks:
                self._decode(searcher, task)
                results.append(self._result(searcher, task))
            return results

    def _usual_limits(self) -> PruningLimits:
        """They widen as the language model weighs more, since its scores then spread further."""
        usual = LATTICES.thorough_limits if self._calibration or self._rescorer else LATTICES.limits
        beam = usual.beam * max(self._lm_scale, 1)
        look_ahead = usual.look_ahead * beam / usual.beam
        limits = usual._replace(beam=beam, state_beam=beam, look_ahead=look_ahead)
        if isinstance(self._rescorer, OnePassRescorer):
            return limits.with_beam(beam + RESCORING.extra_lattice_beam)
        return limits.with_beam(beam + self._rescorer.effort) if self._rescorer else limits

    def _tasks(self, lattices: list[ScoredLattice], nbest: int, confidences: bool) -> list[_Task]:
        """A lattice too short to show its script is taken to be in that of the whole batch."""
        leanings = [leaning(self._resources, lattice) for lattice in lattices]
        is_batch_traditional = sum(leanings) > 0
        scales = self.scales.of(lattices)
        tasks = []
        for lattice, scale, own in zip(lattices, scales, leanings):
            traditional = own > 0 if abs(own) >= LATTICES.clear_leaning else is_batch_traditional
            tasks.append(_Task(lattice, scale, traditional, nbest, confidences))
        return tasks

    def _decode(self, searcher: Searcher, task: _Task, limits: PruningLimits | None = None) -> None:
        lattice = task.lattice
        tuned = self._calibration
        if tuned and tuned.confusions and lattice.units == "characters":
            lattice = with_look_alikes(
                lattice, tuned.confusions, task.cost_scale, tuned.confusion_cost
            )
        searcher.decode(
            lattice,
            task.cost_scale,
            self._lm_scale,
            limits or self._limits,
            rivals=task.confidences or task.nbest > 1 or self._rescorer is not None,
            traditional=task.traditional,
        )

    def _result(self, searcher: Searcher, task: _Task) -> Correction:
        """From the search that `searcher` holds."""
        lattice = task.lattice
        best, *others = searcher.paths(task.nbest)
        if isinstance(self._rescorer, OnePassRescorer):
            others = [path for path in others if not is_forbidden(path.score, best.score)]
        active_nodes = searcher.search.states_kept / max(len(lattice), 1)
        characters: tuple[Character, ...] = ()
        if task.confidences:
            originals = lattice.table.first_choices()
            characters = tuple(map(self._character, best.texts, originals, searcher.posteriors()))
        if len(others) + 1 < task.nbest and math.isfinite(self._limits.reach):
            self._decode(searcher, task, PruningLimits.fixed(math.inf).for_results(task.nbest))
            others = [path for path in searcher.paths(task.nbest) if path.texts != best.texts]
        text = joined_text(lattice, best.texts)
        nbest: tuple[tuple[str, float], ...] = ((text, best.score),)
        if others:
            rest = others[: task.nbest - 1]
            nbest += tuple((joined_text(lattice, path.texts), path.score) for path in rest)
        return Correction(
            text, lattice.text, nbest, active_nodes, characters, tuple(lattice.origin.frames)
        )

    def _character(self, text: str, original: str, posteriors: dict[str, float]) -> Character:
        """A posterior knows nothing of a truth outside the candidates. A confidence does."""
        posterior = min(posteriors.pop(text, 0.0), 1.0)
        slope, offset = self._confidence_curve
        confidence = probability_of(slope * log_odds_of(posterior) + offset)
        scale_of_others = (1 - confidence) / max(1 - posterior, 1e-4)
        others = [(other, share * scale_of_others) for other, share in posteriors.items()]
        others.sort(key=lambda pair: -pair[1])
        likely = tuple(pair for pair in others if pair[1] >= CORRECTION.least_alternative)
        return Character(text, original, confidence, likely)

    def _with_one_pass(
        self, searcher: Searcher, tasks: list[_Task], rescorer: OnePassRescorer
    ) -> Iterator[Correction]:
        """Each lattice is decoded twice, which costs less than keeping all the searches."""
        earlier = ""
        for group in in_groups(tasks, lambda task: len(task.lattice)):
            placed, drafts = [], []
            for task in group:
                self._decode(searcher, task)
                placed.append(searcher.draft())
                source = Source.SOUND if task.lattice.units == "syllables" else Source.SHAPE
                drafts.append(Draft(source, placed[-1].positions, earlier))
                earlier = followed_by(earlier, drafts[-1].text)
            for task, labels, advice in zip(group, placed, rescorer.advise(drafts)):
                self._decode(searcher, task)
                apply_advice(searcher.search, labels, advice)
                yield self._result(searcher, task)

    def _with_contests(
        self, searcher: Searcher, tasks: list[_Task], rescorer: ContestRescorer
    ) -> list[Correction]:
        margin = LATTICES.contest_margin_per_effort * rescorer.effort
        results = []
        best_texts = []
        rivals = []
        for task in tasks:
            self._decode(searcher, task)
            best_texts.append(searcher.paths(1)[0].texts)
            rivals.append(searcher.rivals(margin))
            results.append(self._result(searcher, task))
        weight = LATTICES.contest_weight * self._lm_scale
        judged = disputes.judged(disputes.in_turn(zip(best_texts, rivals)), rescorer, weight)
        return list(map(self._with_winners, tasks, results, best_texts, judged))

    def _with_winners(
        self, task: _Task, result: Correction, texts: list[str], rivals: list[disputes.Rival]
    ) -> Correction:
        """The result, with the rivals that won their contests put in."""
        chosen = disputes.with_changes(texts, disputes.winners(rivals))
        characters = list(result.characters)
        if characters:
            for place, posteriors in disputes.shares_by_place(texts, rivals).items():
                original = characters[place].original
                characters[place] = self._character(chosen[place], original, posteriors)
        text = joined_text(task.lattice, chosen)
        _, best_score = result.nbest[0]
        others = [(other, score) for other, score in result.nbest if other != text]
        nbest = ((text, best_score), *others)[: len(result.nbest)]
        return replace(result, text=text, nbest=nbest, characters=tuple(characters))


Corrector = LatticeCorrector
