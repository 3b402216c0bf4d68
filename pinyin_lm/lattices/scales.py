"""Settling what one unit of each lattice's costs is worth: as given, or else as estimated."""

from __future__ import annotations

from collections.abc import Sequence

from pinyin_lm.correction.calibration import Calibration
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder.settings import Pool
from pinyin_lm.errors import InputError
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.searcher import Searcher, leaning


class CostScales:
    """For one corrector. `given` is the user's scale, which serves for all lattices."""

    def __init__(
        self,
        resources: SearchResources,
        searchers: Pool[Searcher],
        calibration: Calibration | None,
        given: float | None,
    ) -> None:
        self._resources = resources
        self._searchers = searchers
        self._calibration = calibration
        self.given = given or (calibration.cost_scale if calibration else None)

    def of(self, lattices: Sequence[ScoredLattice]) -> list[float]:
        """In nats, for each lattice."""
        kinds = {lattice.scores for lattice in lattices if len(lattice)}
        if self._calibration and (other := kinds - {self._calibration.scores}):
            raise InputError(
                f"the calibration is for {self._calibration.scores} scores, but these lattices "
                f"have {other.pop()} scores; run `pinyin-lm tune` on this recogniser's output"
            )
        if self.given:
            return [self.given] * len(lattices)
        estimates = self.estimates(lattices)
        return [each.origin.cost_scale or estimates.get(each.scores, 1.0) for each in lattices]

    def estimates(self, lattices: Sequence[ScoredLattice]) -> dict[str, float]:
        """By kind of score, from the lattices whose reader did not know their scale."""
        unknown = [each for each in lattices if each.origin.cost_scale is None and len(each)]
        if not unknown:
            return {}
        from pinyin_lm.lattices.cost_scale import estimate_scale  # it loads NumPy

        traditional = sum(leaning(self._resources, lattice) for lattice in unknown) > 0
        estimates = {}
        with self._searchers.borrowed() as searcher:
            for kind in {lattice.scores for lattice in unknown}:
                of_kind = [lattice for lattice in unknown if lattice.scores == kind]
                estimates[kind] = estimate_scale(of_kind, searcher, traditional)
        return estimates
