"""From files to corrected files: `correct_file`, which does the work of `pinyin-lm correct`.

`inputs` chooses the files, `documents` finds the prose in each, the `Proofreader` reviews it, and
its changes go back into the file's own bytes.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.report import Report, new_report
from pinyin_lm.correction.terms import Words
from pinyin_lm.documents.document import WORD_FORMAT, Document
from pinyin_lm.documents.sources import Source, open_document, open_source
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.in_place import InPlaceEdit
from pinyin_lm.files.output import atomic_output, check_distinct_outputs, check_writable
from pinyin_lm.files.reading import Path, Paths, as_list, display_name
from pinyin_lm.model.model import Model
from pinyin_lm.proofreading import inputs
from pinyin_lm.proofreading.block_reviewer import Change
from pinyin_lm.proofreading.inputs import InputFile
from pinyin_lm.proofreading.outputs import add_to_report
from pinyin_lm.proofreading.proofreader import Proofreader
from pinyin_lm.rescoring.contests import Rescorer

_DRAFT_BYTES_IN_MEMORY = 1 << 18  # a longer corrected file waits on disk


@dataclass
class FileSummary:
    """What became of one file. The counts are of Chinese characters."""

    name: str
    format: str | None = None  # as `--format` spells it
    description: str = ""  # the same for a reader, such as "WebVTT subtitles"
    characters_read: int = 0
    characters_left_out: int = 0  # as code or markup
    characters_changed: int = 0
    skipped: str | None = None  # why a file of a folder was not read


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
    `interactive`, a pipe that falls silent is answered before the rest of it has come.

    `on_change` is called with the file's name and each change, and `on_file` with each summary as
    soon as it is complete. The keywords from `model` on are those of `Proofreader`.

    A Word file gets its changes as tracked changes, and cannot share a stream with other files.

    With `in_place`, one file's fault does not stop the others: each gives an `InputWarning`, and
    `InputError` is raised at the end.
    """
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
        pipeline = _Pipeline(
            proofreader=proofreader,
            format=format,
            field=field,
            encoding=encoding,
            interactive=interactive,
            anchors=inputs.anchors_linked_from(files, encoding),
            report=None if report is None else stack.enter_context(new_report()),
            on_change=on_change,
            on_file=on_file,
        )
        if in_place:
            pipeline.correct_in_place(files)
        elif isinstance(output, (str, os.PathLike)):
            with atomic_output(output) as stream:
                # It is the only input, so skipping it would leave an empty output.
                pipeline.correct_to_stream([InputFile(files[0].path, is_from_folder=False)], stream)
        else:
            pipeline.correct_to_stream(files, output)
        if report is not None and pipeline.report is not None:
            with atomic_output(report) as page:
                pipeline.report.write(page)
    if field is not None and all(summary.format != "json" for summary in pipeline.summaries):
        _warn("--field has no effect: only JSON has fields, and no input is JSON")
    if pipeline.failures:
        raise InputError(f"{pipeline.failures:,} of {len(files):,} files were not corrected")
    return pipeline.summaries


@dataclass
class _Pipeline:
    """The settings and the results of one call of `correct_file`."""

    proofreader: Proofreader
    format: str | None
    field: str | None
    encoding: str | None
    interactive: bool
    anchors: Collection[str]
    report: Report | None
    on_change: Callable[[str, Change], object] | None
    on_file: Callable[[FileSummary], object] | None

    def __post_init__(self) -> None:
        self.summaries: list[FileSummary] = []
        self.failures = 0

    def correct_to_stream(self, files: Sequence[InputFile], output: IO[bytes] | None) -> None:
        takes_only_text = output is not None and (len(files) > 1 or _is_terminal(output))
        for file in files:
            self._finish(self._correct_or_skip(file, output, takes_only_text))

    def correct_in_place(self, files: Sequence[InputFile]) -> None:
        chosen = []
        for file in files:
            if file.is_from_folder and (
                reason := inputs.reason_not_to_edit(file.path, self.format, self.field)
            ):
                self._finish(FileSummary(display_name(file.path), skipped=reason))
            else:
                chosen.append(file)
        for file in inputs.without_repeats(chosen):
            try:
                summary = self._edit(file)
            except InputError as error:
                if len(files) == 1:
                    raise
                _warn(str(error))
                self.failures += 1
            else:
                self._finish(summary)

    def _edit(self, file: InputFile) -> FileSummary:
        edit = InPlaceEdit(file.path)
        with SpooledTemporaryFile(_DRAFT_BYTES_IN_MEMORY) as draft:
            summary = self._correct_or_skip(file, draft)
            if summary.characters_changed:
                edit.commit(draft)
        return summary

    def _finish(self, summary: FileSummary) -> None:
        self.summaries.append(summary)
        if self.on_file:
            self.on_file(summary)

    def _correct_or_skip(
        self, file: InputFile, output: IO[bytes] | None, takes_only_text: bool = False
    ) -> FileSummary:
        """A file of a folder is skipped if not even its start can be read, as with a picture."""
        summary = FileSummary(display_name(file.path))
        try:
            source = open_source(file.path, self.encoding, answer_pauses=self.interactive)
            document = open_document(source, self.format, self.field, self.anchors)
            if takes_only_text and document.format == WORD_FORMAT:
                remedy = "write it to a file of its own with -o, or use --in-place"
                raise InputError(f"{source.name}: a Word file; {remedy}")
            self._correct(source, document, output, summary)
        except InputError as error:
            was_begun = summary.format is not None  # it is set once a block has been read
            if was_begun or not file.is_from_folder:
                raise
            summary.skipped = str(error).removeprefix(summary.name).lstrip(":, ")
        return summary

    def _correct(
        self, source: Source, document: Document, output: IO[bytes] | None, summary: FileSummary
    ) -> None:
        """Fills in the summary as it goes."""
        with_alternatives = self.on_change is not None or self.report is not None
        reviews = self.proofreader.reviewer.review(
            document.blocks(), with_alternatives, source.can_hold
        )
        for number, review in enumerate(reviews):
            if self.report is not None:
                if number == 0:
                    self.report.begin(source.name)
                add_to_report(self.report, review)
            summary.format = document.format
            edits = review.edits()
            summary.characters_changed += sum(
                max(end - start, len(new)) for start, end, new in edits
            )
            corrected = source.patched(review.block.raw, review.block.file_edits(edits))
            if output is not None:
                output.write(corrected)
                output.flush()
            if self.on_change:
                for change in review.changes():
                    self.on_change(source.name, change)
        if output is not None:
            output.write(source.rest())
        summary.format = document.format
        summary.description = document.description
        summary.characters_read = document.chinese_read
        summary.characters_left_out = document.chinese_left_out


def _is_terminal(output: IO[bytes]) -> bool:
    return hasattr(output, "isatty") and output.isatty()  # a user's stream may have only `write`


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
