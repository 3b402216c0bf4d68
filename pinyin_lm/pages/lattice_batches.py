"""Correcting a file of lattices a batch at a time, on several cores.

Parsing JSON Lines costs about as much as decoding them, so a worker gets the lines as they are.
Only a sample of each batch is parsed here, to estimate the scale of its costs.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.pipes import PauseHandler, Silence
from pinyin_lm.files.workers import Batches, Workers
from pinyin_lm.lattices.corrector import Correction, LatticeCorrector
from pinyin_lm.lattices.formats.json_lines import JsonLine
from pinyin_lm.lattices.formats.reading import LatticeFile, Record, lattice_of
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.lattices.lattice import NO_ORIGIN, Origin, ScoredLattice
from pinyin_lm.pages.writers.outputs import Entry, Outputs

# The scale of the costs is estimated anew for each batch.
BATCH_CANDIDATES = 1_000_000
_SAMPLED_LATTICES = 150
_TASK_CANDIDATES = 30_000  # few enough to stay in the processor's cache
_CHARACTERS_PER_CANDIDATE = 14  # of JSON, such as `["他", 0.0123], `


class Totals(NamedTuple):
    lattices: int = 0
    positions: int = 0
    active_nodes: float = 0  # summed over the positions

    @classmethod
    def of(cls, lattices: Sequence[ScoredLattice], results: Sequence[Correction]) -> Totals:
        lengths = list(map(len, lattices))
        nodes = sum(result.active_nodes * length for result, length in zip(results, lengths))
        return cls(len(lattices), sum(lengths), nodes)

    def plus(self, other: Totals) -> Totals:
        return Totals._make(ours + theirs for ours, theirs in zip(self, other))


class _Answers(NamedTuple):
    """For one batch, up to its `fault` if it has one."""

    entries: list[Entry]
    totals: Totals
    units: set[str]
    scores: set[str]
    fault: InputError | None


class _Task(NamedTuple):
    records: list[Record]
    scales: dict[str, float]  # of its whole batch, by kind of score


def correct_lattices(
    open_file: Callable[..., LatticeFile],
    corrector: LatticeCorrector,
    outputs: Outputs,
    tally: Callable[[Totals], object],
    jobs: int,
) -> FileSummary:
    """The lattices before a fault are answered, and then the fault is raised.

    `open_file` takes the `on_pause` of `open_lattices`.
    """

    def deliver(answers: _Answers) -> None:
        tally(answers.totals)
        outputs.add_entries(answers.entries)
        summary.lattices += answers.totals.lattices
        summary.units |= answers.units
        summary.scores |= answers.scores
        if answers.fault:
            raise answers.fault

    jobs = 1 if corrector.is_careful else jobs  # a rescorer has threads of its own
    workers = Workers(partial(_answers, corrector, outputs), jobs)
    batches = Batches(workers, BATCH_CANDIDATES, deliver, tasks_of=partial(_tasks, corrector))
    with _rare_garbage_collection(), batches:
        # A batch's size changes its results a little, so a short silence must not end one.
        file = open_file(on_pause=PauseHandler(Silence().is_pause, batches.flush))
        summary = FileSummary(file.name, file.format)
        for record in file.records:
            batches.add(record, _candidates_in(record))
    return summary


def _candidates_in(record: Record) -> int:
    if isinstance(record, JsonLine):
        return len(record.text) // _CHARACTERS_PER_CANDIDATE + 1
    return len(record.table.texts)


def _tasks(corrector: LatticeCorrector, batch: list[Record]) -> Iterator[_Task]:
    """A rescorer reads each lattice after those before it, so it gets the batch whole."""
    count = min(sum(map(_candidates_in, batch)) // _TASK_CANDIDATES, len(batch))
    if count < 2 or corrector.is_careful:
        yield _Task(batch, {})
        return
    scales = {} if corrector.scales.given else corrector.scales.estimates(_sample(batch))
    for start, end in pairwise(len(batch) * number // count for number in range(count + 1)):
        yield _Task(batch[start:end], scales)


def _sample(batch: list[Record]) -> list[ScoredLattice]:
    """Evenly spaced lattices. A fault among them is left for its own task to raise."""
    lattices = []
    for record in batch[:: len(batch) // _SAMPLED_LATTICES + 1]:
        with suppress(InputError):
            lattices.append(lattice_of(record))
    return lattices


def _answers(corrector: LatticeCorrector, outputs: Outputs, task: _Task) -> _Answers:
    lattices = []
    fault = None
    try:
        for record in task.records:
            lattices.append(lattice_of(record))
    except InputError as error:
        fault = error
    origins = {kind: Origin(cost_scale=scale) for kind, scale in task.scales.items()}
    for lattice in lattices:
        if lattice.origin == NO_ORIGIN:
            lattice.origin = origins.get(lattice.scores, NO_ORIGIN)
    results = corrector.correct_batch(
        lattices, nbest=outputs.nbest, confidences=outputs.need_confidences
    )
    filled = [lattice for lattice in lattices if len(lattice)]
    return _Answers(
        entries=outputs.entries_of(lattices, results),
        totals=Totals.of(lattices, results),
        units={lattice.units for lattice in filled},
        scores={lattice.scores for lattice in filled},
        fault=fault,
    )


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """A batch is a great many small objects with no cycles, which would be walked in vain."""
    thresholds = gc.get_threshold()
    try:
        gc.set_threshold(1_000_000)
        yield
    finally:
        gc.set_threshold(*thresholds)
