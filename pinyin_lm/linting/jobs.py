"""Linting many files on all cores, with the results in the order of the files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.workers import WORKER_KILLED
from pinyin_lm.linting.linter import FileFindings, Linter, RunOptions
from pinyin_lm.linting.walking import Target
from pinyin_lm.proofreading.inputs import InputFile, anchors_linked_from

_BYTES_PER_WORKER = 40_000  # by hand: less is read in the time that a worker takes to start

_linter_for = lru_cache(4)(Linter)


class Failure(NamedTuple):
    """A file that could not be read. The others are read all the same."""

    message: str


def lint_all(
    targets: Sequence[Target], options: RunOptions, jobs: int
) -> Iterator[FileFindings | Failure]:
    files = [InputFile(target.path, is_from_folder=False) for target in targets]
    anchors = anchors_linked_from(files, options.encoding)
    _linter_for.cache_clear()
    for settings in dict.fromkeys(target.settings for target in targets):
        _linter_for(settings, options)  # so that a bad setting stops the run, with one message
    workers = _worker_count(targets, options, jobs)
    if workers == 1:
        yield from (_lint(target, options, anchors, jobs) for target in targets)
        return
    # Imported late, so that a page is answered sooner.
    from concurrent.futures.process import BrokenProcessPool

    from pinyin_lm.files.processes import Processes

    pool = Processes(workers)
    try:
        yield from pool.map(_lint_quietly, targets, repeat(options), repeat(anchors))
    except BrokenProcessPool:
        raise InputError(WORKER_KILLED) from None
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _worker_count(targets: Sequence[Target], options: RunOptions, jobs: int) -> int:
    """The rescorer uses all cores by itself, and a pipe can be read only by this process."""
    is_careful = options.rescorer or any(target.settings.careful for target in targets)
    if is_careful or not all(os.path.isfile(target.path) for target in targets):
        return 1
    size = sum(os.path.getsize(target.path) for target in targets)
    return max(min(jobs, len(targets), size // _BYTES_PER_WORKER), 1)


def _lint(
    target: Target, options: RunOptions, anchors: Collection[str], jobs: int = 1
) -> FileFindings | Failure:
    try:
        return _linter_for(target.settings, options).lint(target.path, anchors, jobs)
    except InputError as error:
        return Failure(str(error))


def _lint_quietly(
    target: Target, options: RunOptions, anchors: Collection[str]
) -> FileFindings | Failure:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the parent has shown those of the settings
        _linter_for(target.settings, options)
    return _lint(target, options, anchors)
