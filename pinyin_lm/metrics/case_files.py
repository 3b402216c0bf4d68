"""Grouping the files that a user names into test sets. One set may take two files, or many."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.errors import at
from pinyin_lm.files.reading import Path, display_name, expand, read_lines, read_parts
from pinyin_lm.files.sampling import sample
from pinyin_lm.files.tables import is_workbook
from pinyin_lm.lattices.formats.detection import is_json_lines
from pinyin_lm.metrics.case_columns import CHINESE, ROWS_JUDGED, Columns, syllables_in
from pinyin_lm.metrics.case_lines import have_ids, is_only_characters, is_only_pinyin, paired_rows
from pinyin_lm.metrics.cases import Case, TestSet, cases_of, parse_test_set, read_test_set
from pinyin_lm.metrics.pairs import are_pairs, read_pairs


class Source(NamedTuple):
    """The lines of a file, of a folder of transcripts, or of pinyin and the file of its answers."""

    path: str
    parts: dict[str, list[str]]
    answers: Source | None = None

    @property
    def name(self) -> str:
        return display_name(self.path)

    @property
    def lines(self) -> list[str]:
        return [line for part in self.parts.values() for line in part]

    def detect_format(self) -> str | None:
        """`jsonl` for lattices, `pairs` for wrong<TAB>right, or None for a test set of pinyin."""
        lines = self.lines
        if is_json_lines(lines):
            return "jsonl"
        filled = [line for line in lines if line.strip()]
        return "pairs" if are_pairs(sample(filled, ROWS_JUDGED)) else None

    def pairs(self) -> list[Case]:
        """Its lines of wrong<TAB>right, none of which may be pinyin<TAB>hanzi."""
        cases = read_pairs(self.lines, self.name)
        for case in cases:
            is_spelt = syllables_in(case.pinyin) and not CHINESE.search(case.pinyin)
            if is_spelt and CHINESE.search(case.text):
                raise at(
                    self.name, case.line, "pinyin among lines of wrong<TAB>right; split the file"
                )
        return cases

    def test_set(self, columns: Columns | None, format: str | None = None) -> TestSet:
        if self.answers:
            names = f"{self.name} and {self.answers.name}"
            rows = paired_rows(self.lines, self.answers.lines, names)
            matched = "by id" if have_ids(self.lines, self.answers.lines) else "in order"
            layout = f"pinyin, with its answers in {self.answers.name}, matched {matched}"
            return TestSet(self.name, cases_of(rows, self.name, (1, 2)), layout=layout)
        if is_workbook(self.path):
            return read_test_set(self.path, columns=columns)
        return parse_test_set(self.parts, self.name, columns, format)


def sources_of(paths: Sequence[Path], encoding: str | None) -> list[Source]:
    """A file of pinyin alone takes the file after it, or else before it, for its answers."""
    waiting = list(_read(paths, encoding))
    found = []
    while waiting:
        found.append(waiting.pop(0))
        for spoken, written in (
            ((found[-1], waiting[0]), (waiting[0], found[-1])) if waiting else ()
        ):
            is_taken = (
                written is found[-1] and len(waiting) == 2 and is_only_characters(waiting[1].lines)
            )
            if is_only_pinyin(spoken.lines) and is_only_characters(written.lines) and not is_taken:
                found[-1] = spoken._replace(answers=written)
                del waiting[0]
                break
    return found


def _read(paths: Sequence[Path], encoding: str | None) -> Iterator[Source]:
    transcripts: dict[str, list[str]] = {}
    for path in paths:
        files = expand([path])
        for file in [file for file in files if file.endswith(".trn")] or files:
            if file.endswith(".trn"):
                transcripts[display_name(file)] = _transcript(file, encoding)
            else:
                yield Source(file, {} if is_workbook(file) else read_parts(file, encoding))
    if len(transcripts) > 1:
        yield Source(
            os.path.commonpath(map(os.path.relpath, transcripts)) or os.curdir, transcripts
        )
    elif transcripts:
        yield Source(next(iter(transcripts)), transcripts)


def _transcript(path: str, encoding: str | None) -> list[str]:
    """THCHS-30 has a file for each utterance. In its subsets, that only names the real one."""
    lines = list(read_lines(path, encoding))
    if len(lines) == 1 and os.path.basename(lines[0].strip()) == os.path.basename(path):
        return list(read_lines(os.path.join(os.path.dirname(path), lines[0].strip()), encoding))
    return lines
