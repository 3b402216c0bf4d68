"""From a stream of utterances to their transcripts, and from a file of CTC frames to utterances."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.lattices.formats.reading import open_lattices
from pinyin_lm.rescoring.one_pass import in_groups
from pinyin_lm.speech.rescorer import NbestRescorer, Results, Transcript

_USUAL_LENGTH = 20  # characters of an utterance, for the size of a group


def transcripts(
    utterances: Iterable[tuple[str, Results]], rescorer: NbestRescorer, one_by_one: bool
) -> Iterator[tuple[str, Transcript]]:
    """In order, each with its id. With `one_by_one`, none waits for a later one."""
    groups = ([each] for each in utterances) if one_by_one else in_groups(utterances, _size_of)
    for group in groups:
        keys, results = zip(*group)
        yield from zip(keys, rescorer.rescore_batch(results))


def _size_of(_: object) -> int:
    return _USUAL_LENGTH


def ctc_utterances(
    path: Path, characters: Path | None, blank: int, encoding: str | None
) -> Iterator[tuple[str, Results]]:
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
