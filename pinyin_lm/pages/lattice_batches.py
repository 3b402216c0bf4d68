"""Correcting a file of lattices a batch at a time, on several cores.

Parsing JSON Lines costs about as much as decoding them, so a worker gets the lines as they are.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.pipes import PauseHandler, Silence
from pinyin_lm.files.workers import Batches, Workers
from pinyin_lm.lattices.corrector import Correction, LatticeCorrector
from pinyin_lm.lattices.formats.json_lines import JsonLine
from pinyin_lm.lattices.formats.reading import LatticeFile, Record, lattice_of
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.pages.writers.outputs import Entry, Outputs

# The scale of the costs is estimated anew for each batch.
BATCH_CANDIDATES = 1_000_000
_BATCH_SECONDS = 0.5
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
    workers = Workers(partial(_answers, corrector, outputs), jobs, task_seconds=_BATCH_SECONDS)
    with _rare_garbage_collection(), Batches(workers, BATCH_CANDIDATES, deliver) as batches:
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


def _answers(corrector: LatticeCorrector, outputs: Outputs, records: Iterable[Record]) -> _Answers:
    lattices = []
    fault = None
    try:
        for record in records:
            lattices.append(lattice_of(record))
    except InputError as error:
        fault = error
    results = corrector.correct_batch(
        lattices, nbest=outputs.nbest, confidences=outputs.need_confidences
    )
    filled = [lattice for lattice in lattices if len(lattice)]
    return _Answers(
        entries=list(map(outputs.entry_of, lattices, results)),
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
