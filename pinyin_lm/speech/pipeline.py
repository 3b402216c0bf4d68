"""From a stream of utterances to their transcripts, and from a file of CTC frames to utterances."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator

from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.files.workers import Batches, Workers
from pinyin_lm.lattices.formats.reading import open_lattices
from pinyin_lm.speech.rescorer import NbestRescorer, Results, Transcript

Utterance = tuple[str, Results]  # with its id

_UTTERANCES_PER_TASK = 100
_UTTERANCES_PER_CAREFUL_TASK = 300  # so that windows of one length can share a run of the network


def rescoring_batches(
    rescorer: NbestRescorer,
    as_line: Callable[[str, Transcript], str],
    write: Callable[[str], object],
    jobs: int,
) -> Batches[Utterance, str]:
    """The utterances that are added to it reach `write` in order, many lines at a time."""

    def lines_of(utterances: list[Utterance]) -> str:
        keys, results = zip(*utterances)
        return "".join(line + "\n" for line in map(as_line, keys, rescorer.rescore_batch(results)))

    if rescorer.is_careful:  # which has threads of its own
        return Batches(Workers(lines_of, jobs=1), _UTTERANCES_PER_CAREFUL_TASK, write)
    return Batches(Workers(lines_of, jobs), _UTTERANCES_PER_TASK, write)


def ctc_utterances(
    path: Path, characters: Path | None, blank: int, encoding: str | None
) -> Iterator[Utterance]:
    """The file's name is the id. The matrices of a stack are numbered from 1."""
    opened = open_lattices(
        path,
        format="ctc",
        scores=None,
        characters=characters,
        blank=blank,
        encoding=encoding,
        model=None,
    )
    lattices = list(opened.lattices)
    stem, _ = os.path.splitext(os.path.basename(display_name(path)))
    for number, lattice in enumerate(lattices, 1):
        yield (f"{stem}_{number}" if len(lattices) > 1 else stem), lattice
