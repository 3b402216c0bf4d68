"""From files to corrected files: `correct_file`, which does the work of `pinyin-lm correct`.

`inputs` chooses the files. In `file_run`, `documents` finds the prose in each, the `Proofreader`
reviews it, and its changes go back into the file's own bytes.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import IO

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.report import new_report
from pinyin_lm.correction.terms import Words
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.output import atomic_output, check_distinct_outputs, check_writable
from pinyin_lm.files.reading import Path, Paths, as_list
from pinyin_lm.files.threads import check_jobs
from pinyin_lm.model.model import Model
from pinyin_lm.proofreading import inputs
from pinyin_lm.proofreading.block_reviewer import Change
from pinyin_lm.proofreading.file_run import FileRun, FileSummary
from pinyin_lm.proofreading.inputs import InputFile
from pinyin_lm.proofreading.proofreader import Proofreader
from pinyin_lm.rescoring.contests import Rescorer


def correct_file(
    path: Paths,
    output: Path | IO[bytes] | None = None,
    *,
    in_place: bool = False,
    report: Path | None = None,
    format: str | None = None,
    field: str | None = None,
    encoding: str | None = None,
    interactive: bool = False,
    jobs: int = 1,
    on_change: Callable[[str, Change], object] | None = None,
    on_file: Callable[[FileSummary], object] | None = None,
    model: Model | Path | None = None,
    cause: str | None = None,
    threshold: float | None = None,
    words: Words | None = None,
    calibration: TextCalibration | Path | None = None,
    careful: bool = False,
    rescorer: Rescorer | Path | None = None,
    effort: float | None = None,
    ignore: Iterable[str] = (),
    script: str | None = None,
) -> list[FileSummary]:
    """Corrects a file, a folder or several of them, and returns a summary of each file.

    The result goes to `output`, which is a path or a binary stream, or with `in_place` back into
    each file. With neither, nothing is written. `report` is the path for an HTML report.
    `format`, `field` and `encoding` override what is detected. The path "-" is standard input; if
    `interactive`, a pipe that falls silent is answered before the rest of it has come. A large
    input is shared among `jobs` cores, with the same result.

    `on_change` is called with the file's name and each change, and `on_file` with each summary as
    soon as it is complete. The keywords from `model` on are those of `Proofreader`.

    A Word file gets its changes as tracked changes, and cannot share a stream with other files.

    With `in_place`, one file's fault does not stop the others: each gives an `InputWarning`, and
    `InputError` is raised at the end.
    """
    check_jobs(jobs)
    files = inputs.input_files(as_list(path))
    output_path = output if isinstance(output, (str, os.PathLike)) else None
    if output is not None and in_place:
        raise InputError("give either an output or in_place, not both")
    if output_path is not None and len(files) > 1:
        raise InputError("an output file takes one input; for several, correct a copy in place")
    other_inputs = [
        each for each in (model, words, calibration) if isinstance(each, (str, os.PathLike))
    ]
    check_distinct_outputs({"the output": output_path, "the report": report})
    for target in (output_path, report):
        if target is not None:
            check_writable(target, [*(file.path for file in files), *other_inputs])

    proofreader = Proofreader(
        model,
        cause=cause,
        threshold=threshold,
        words=words,
        calibration=calibration,
        careful=careful,
        rescorer=rescorer,
        effort=effort,
        ignore=ignore,
        script=script,
    )
    with ExitStack() as stack:
        run = FileRun(
            proofreader=proofreader,
            format=format,
            field=field,
            encoding=encoding,
            interactive=interactive,
            jobs=jobs,
            anchors=inputs.anchors_linked_from(files, encoding),
            report=None if report is None else stack.enter_context(new_report()),
            on_change=on_change,
            on_file=on_file,
        )
        if in_place:
            run.correct_in_place(files)
        elif isinstance(output, (str, os.PathLike)):
            with atomic_output(output) as stream:
                # It is the only input, so skipping it would leave an empty output.
                run.correct_to_stream([InputFile(files[0].path, is_from_folder=False)], stream)
        else:
            run.correct_to_stream(files, output)
        if report is not None and run.report is not None:
            with atomic_output(report) as page:
                run.report.write(page)
    if field is not None and all(summary.format != "json" for summary in run.summaries):
        message = "--field has no effect: only JSON has fields, and no input is JSON"
        warnings.warn(message, InputWarning, stacklevel=2)
    if run.failures:
        raise InputError(f"{run.failures:,} of {len(files):,} files were not corrected")
    return run.summaries
