"""One run over some files: reading each, having it reviewed, and writing it back."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from tempfile import SpooledTemporaryFile
from typing import IO, NamedTuple

from pinyin_lm.correction.report import Report
from pinyin_lm.documents.document import WORD_FORMAT, Document
from pinyin_lm.documents.sources import Source, open_document, open_source
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.archives import is_compressed
from pinyin_lm.files.in_place import InPlaceEdit
from pinyin_lm.files.reading import display_name
from pinyin_lm.files.workers import Workers
from pinyin_lm.proofreading import inputs
from pinyin_lm.proofreading.block_reviewer import Change
from pinyin_lm.proofreading.inputs import InputFile
from pinyin_lm.proofreading.outputs import add_to_report
from pinyin_lm.proofreading.proofreader import Proofreader

_DRAFT_BYTES_IN_MEMORY = 1 << 18  # a longer corrected file waits on disk
_SMALL_FILE_BYTES = 2_000_000  # a larger file has blocks enough for several cores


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


class _Draft(NamedTuple):
    """A worker's results for one file, up to its fault if it has one. Nothing is written yet."""

    content: bytes
    changes: list[tuple[str, Change]]
    outcome: FileSummary | InputError
    edit: InPlaceEdit | None


@dataclass
class FileRun:
    """The settings and the results of one call of `correct_file`."""

    proofreader: Proofreader
    format: str | None
    field: str | None
    encoding: str | None
    interactive: bool
    jobs: int
    anchors: Collection[str]
    report: Report | None
    on_change: Callable[[str, Change], object] | None
    on_file: Callable[[FileSummary], object] | None

    def __post_init__(self) -> None:
        self.summaries: list[FileSummary] = []
        self.failures = 0

    def correct_to_stream(self, files: Sequence[InputFile], output: IO[bytes] | None) -> None:
        takes_only_text = output is not None and (len(files) > 1 or _is_terminal(output))
        for file, draft in self._with_drafts(files, takes_only_text):
            if draft:
                self._finish(self._replay(draft, output))
            else:
                self._finish(self.correct_or_skip(file, output, takes_only_text))

    def correct_in_place(self, files: Sequence[InputFile]) -> None:
        chosen = []
        for file in files:
            if file.is_from_folder and (
                reason := inputs.reason_not_to_edit(file.path, self.format, self.field)
            ):
                self._finish(FileSummary(display_name(file.path), skipped=reason))
            else:
                chosen.append(file)
        for file, draft in self._with_drafts(inputs.without_repeats(chosen), in_place=True):
            try:
                summary = self._commit(draft) if draft else self._edit(file)
            except InputError as error:
                if len(files) == 1:
                    raise
                warnings.warn(str(error), InputWarning, stacklevel=3)
                self.failures += 1
            else:
                self._finish(summary)

    def _edit(self, file: InputFile) -> FileSummary:
        edit = InPlaceEdit(file.path)
        with SpooledTemporaryFile(_DRAFT_BYTES_IN_MEMORY) as draft:
            summary = self.correct_or_skip(file, draft)
            if summary.characters_changed:
                edit.commit(draft)
        return summary

    def _with_drafts(
        self, files: Sequence[InputFile], takes_only_text: bool = False, in_place: bool = False
    ) -> Iterator[tuple[InputFile, _Draft | None]]:
        """A worker drafts a small file whole. A large one has no draft; its blocks are shared."""
        is_serial = (
            self.jobs == 1 or self.report is not None or self.proofreader.reviewer.is_careful
        )
        work = partial(self._draft, takes_only_text=takes_only_text, in_place=in_place)
        for are_small, run in groupby(files, lambda file: not is_serial and _is_small(file)):
            own_files = list(run)
            if not are_small or len(own_files) == 1:
                yield from ((file, None) for file in own_files)
                continue
            with Workers(work, self.jobs) as workers:
                yield from zip(own_files, workers.results_of(own_files))

    def _draft(self, file: InputFile, takes_only_text: bool, in_place: bool) -> _Draft:
        changes: list[tuple[str, Change]] = []
        on_change = self.on_change and (lambda name, change: changes.append((name, change)))
        content = io.BytesIO()
        edit = None
        outcome: FileSummary | InputError
        try:
            edit = InPlaceEdit(file.path) if in_place else None
            alone = replace(self, jobs=1, on_change=on_change)
            outcome = alone.correct_or_skip(file, content, takes_only_text)
        except InputError as error:
            outcome = error
        return _Draft(content.getvalue(), changes, outcome, edit)

    def _replay(self, draft: _Draft, output: IO[bytes] | None) -> FileSummary:
        """Does what correcting the file here would have done."""
        if output is not None:
            output.write(draft.content)
            output.flush()
        for name, change in draft.changes:
            if self.on_change:
                self.on_change(name, change)
        if isinstance(draft.outcome, InputError):
            raise draft.outcome
        return draft.outcome

    def _commit(self, draft: _Draft) -> FileSummary:
        summary = self._replay(draft, None)
        if draft.edit and summary.characters_changed:
            draft.edit.commit(io.BytesIO(draft.content))
        return summary

    def _finish(self, summary: FileSummary) -> None:
        self.summaries.append(summary)
        if self.on_file:
            self.on_file(summary)

    def correct_or_skip(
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
            document.blocks(), with_alternatives, source.can_hold, self.jobs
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


def _is_small(file: InputFile) -> bool:
    """A compressed file may be of any size."""
    try:
        is_short = os.path.isfile(file.path) and os.path.getsize(file.path) <= _SMALL_FILE_BYTES
        return is_short and not is_compressed(file.path)
    except OSError:
        return False  # reading it will give the message


def _is_terminal(output: IO[bytes]) -> bool:
    return hasattr(output, "isatty") and output.isatty()  # a user's stream may have only `write`
