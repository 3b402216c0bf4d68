"""The findings of one file."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from pinyin_lm.correction.confusions import TYPING
from pinyin_lm.correction.terms import read_terms
from pinyin_lm.documents.blocks import Block, Edit
from pinyin_lm.documents.document import WORD_FORMAT
from pinyin_lm.documents.parser import CHINESE
from pinyin_lm.documents.sources import open_document, open_source
from pinyin_lm.linting.rules import Rules
from pinyin_lm.linting.settings import LintSettings
from pinyin_lm.proofreading.block_reviewer import BlockReview
from pinyin_lm.proofreading.kinds import Kind
from pinyin_lm.proofreading.proofreader import Proofreader
from pinyin_lm.proofreading.typos.settings import TYPOS

RULE = "rule"  # the kind of a finding by one of the user's rules

_SILENCER = re.compile(r"pinyin-lm:\s*ignore(-next-line)?(?![\w-])")
_LINE_END = re.compile(r"\r\n?|\n")


class RunOptions(NamedTuple):
    """What the command says, for all files alike."""

    model: str | None = None
    rescorer: str | None = None
    format: str | None = None
    encoding: str | None = None
    lists_weak: bool = False
    keeps_text: bool = False


class Finding(NamedTuple):
    """`text` should take the place of `original`. Either may be empty.

    Lines and columns count characters from 1, and the end is just past the span.
    """

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    kind: str
    original: str
    text: str
    confidence: float
    is_weak: bool  # below the threshold, and listed only for review
    summary: str  # the change with enough context to read it, such as "的的 → 的"
    line_text: str
    file_edits: tuple[Edit, ...]  # of the whole file's text


class FileFindings(NamedTuple):
    path: str
    findings: list[Finding]
    characters_read: int
    is_word_file: bool
    text: str  # empty unless the options keep it, and there are findings


class _Flaw(NamedTuple):
    edit: Edit
    kind: str
    confidence: float


class Linter:
    """For all the files that share one set of settings."""

    def __init__(self, settings: LintSettings, options: RunOptions) -> None:
        def located(path: str) -> str:
            return os.path.relpath(os.path.join(settings.folder, path))

        listed = (word for path in settings.word_lists for word in read_terms(located(path)))
        words = [*settings.words, *listed]
        self._options = options
        self._rules = Rules(settings.rules, words)
        self._proofreader = Proofreader(
            options.model,
            cause=TYPING,
            threshold=settings.threshold,
            words=words,
            calibration=settings.calibration and located(settings.calibration),
            careful=settings.careful,
            rescorer=options.rescorer,
            ignore=settings.ignore,
        )

    def lint(self, path: str, anchors: Collection[str], jobs: int = 1) -> FileFindings:
        """`anchors` are the headings that other files link to, which must stay as they are."""
        source = open_source(path, self._options.encoding)
        document = open_document(source, self._options.format, None, anchors)
        reviews = self._proofreader.reviewer.review(document.blocks(), False, source.can_hold, jobs)
        pieces = []
        findings: list[Finding] = []
        for review in reviews:
            pieces.append(review.block.raw)
            flaws = (flaw for flaw in self._flaws(review) if source.can_hold(flaw.edit.replacement))
            findings += (self._finding(source.name, review.block, flaw) for flaw in flaws)
        text = "".join(pieces) if findings else ""
        lines = _LINE_END.split(text.replace("\ufeff", ""))
        silenced = set(_silenced_lines(lines))
        return FileFindings(
            path=path,
            findings=[
                finding._replace(line_text=lines[finding.line - 1])
                for finding in findings
                if finding.line not in silenced
            ],
            characters_read=document.chinese_read,
            is_word_file=document.format == WORD_FORMAT,
            text=text if self._options.keeps_text else "",
        )

    def _flaws(self, review: BlockReview) -> list[_Flaw]:
        """In order. Where a rule and the model touch, the rule stands."""
        block = review.block
        flaws = [_Flaw(e, RULE, 1.0) for e in self._rules.edits(block.text) if block.allows(e)]
        ruled = {place for (start, end, _), *_ in flaws for place in range(start, end + 1)}
        least = review.threshold
        if self._options.lists_weak:
            least = min(least, TYPOS.review_threshold)
        for each in review.suggestions:
            if each.confidence >= least and ruled.isdisjoint(range(each.start, each.end + 1)):
                flaws.append(_Flaw(each.edit, each.kind.value, each.confidence))
        return sorted(flaws)

    def _finding(self, name: str, block: Block, flaw: _Flaw) -> Finding:
        first, last = map(block.position_at, block.offsets_of(flaw.edit))
        file_edits = block.file_edits([flaw.edit])
        return Finding(
            file=name,
            line=first.line,
            column=first.column,
            end_line=last.line,
            end_column=last.column,
            kind=flaw.kind,
            original=block.text[flaw.edit.start : flaw.edit.end],
            text=flaw.edit.replacement,
            confidence=flaw.confidence,
            is_weak=flaw.confidence < self._proofreader.threshold,
            summary=_summary(block.text, flaw),
            line_text="",
            file_edits=tuple(Edit(block.start + a, block.start + b, c) for a, b, c in file_edits),
        )


def _summary(text: str, flaw: _Flaw) -> str:
    """A character that is added or dropped is shown between its neighbours."""
    start, end, new = flaw.edit
    old = text[start:end]
    if flaw.kind == Kind.DOUBLED:
        return f"{old}{old} → {old}"
    if old and new:
        return f"{old} → {new}"
    neighbours = text[max(start - 1, 0) : start], text[end : end + 1]
    before, after = (each if CHINESE.match(each) else "" for each in neighbours)
    return f"{before + old + after or '∅'} → {before + new + after or '∅'}"


def _silenced_lines(lines: list[str]) -> Iterator[int]:
    for number, line in enumerate(lines, 1):
        for comment in _SILENCER.finditer(line):
            yield number + bool(comment[1])
