"""Findings as text for a person, as JSON, as GitHub's annotations, and as a diff."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterable
from difflib import unified_diff

from pinyin_lm.documents.blocks import Edit, edited
from pinyin_lm.linting.linter import FileFindings, Finding
from pinyin_lm.text.width import terminal_width

_CONTEXT = 18  # characters on each side, so that a line of Chinese fits 80 columns
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_JSON_FIELDS = (
    *("file", "line", "column", "end_line", "end_column"),
    *("kind", "original", "text", "confidence", "is_weak"),
)


def as_text(finding: Finding) -> str:
    """Its place and proposal, and then its line with the span marked."""
    line = finding.line_text
    start = finding.column - 1
    end = finding.end_column - 1 if finding.end_line == finding.line else len(line)
    before = "…" * (start > _CONTEXT) + _printable(line[max(start - _CONTEXT, 0) : start]).lstrip()
    span = _printable(line[start:end])
    after = _printable(line[end : end + _CONTEXT]) + "…" * (len(line) > end + _CONTEXT)
    marks = " " * terminal_width(before) + "^" * max(terminal_width(span), 1)
    place = f"{_printable(finding.file)}:{finding.line}:{finding.column}"
    return f"{place}: {_message(finding)}\n    {before}{span}{after}\n    {marks}"


def as_json(finding: Finding) -> str:
    fields = {name: getattr(finding, name) for name in _JSON_FIELDS}
    return json.dumps(fields | {"confidence": round(finding.confidence, 4)}, ensure_ascii=False)


def as_annotation(finding: Finding) -> str:
    """A workflow command of GitHub Actions. Its last column is within the span."""
    properties: dict[str, object] = {
        "title": f"pinyin-lm ({finding.kind})",
        "file": finding.file.replace(os.sep, "/"),
        "line": finding.line,
        "endLine": finding.end_line,
    }
    if finding.end_line == finding.line:
        properties |= {
            "col": finding.column,
            "endColumn": max(finding.end_column - 1, finding.column),
        }
    listed = ",".join(f"{name}={_escaped(str(v), ':,')}" for name, v in properties.items())
    level = "notice" if finding.is_weak else "warning"
    return f"::{level} {listed}::{_escaped(_message(finding), '')}"


FORMATS: dict[str, Callable[[Finding], str]] = {
    "text": as_text,
    "json": as_json,
    "github": as_annotation,
}


def as_diff(file: FileFindings) -> str:
    """Of all its findings. `git apply` and `patch -p1` take it, if the file is in UTF-8."""
    corrected = edited(file.text, edits_of(file.findings))
    name = os.path.relpath(file.path).replace(os.sep, "/")
    old_label, new_label = (_diff_label(f"{side}/{name}") for side in "ab")
    lines = unified_diff(_LINE.findall(file.text), _LINE.findall(corrected), old_label, new_label)
    return "".join(
        line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n" for line in lines
    )


def edits_of(findings: Iterable[Finding]) -> list[Edit]:
    """Of one file, in order."""
    edits = (edit for finding in findings for edit in finding.file_edits)
    return sorted(edits, key=lambda edit: (edit.start, edit.end))


def _message(finding: Finding) -> str:
    weak = ", weak" * finding.is_weak
    return f"{_printable(finding.summary)} ({finding.kind}, {finding.confidence:.0%}{weak})"


def _printable(text: str) -> str:
    """A file's control characters must not reach the terminal."""
    return "".join(c if c.isprintable() or c == "\u3000" else " " for c in text)


def _escaped(text: str, also: str) -> str:
    return re.sub(f"[%\r\n{also}]", lambda found: f"%{ord(found[0]):02X}", text)


def _diff_label(name: str) -> str:
    """As Git writes it: quoted if it is odd, and ended by a tab if it has a space."""
    if name.isprintable() and not re.search(r'["\\]', name):
        return name + "\t" * (" " in name)
    return '"' + "".join(f"\\{byte:03o}" for byte in os.fsencode(name)) + '"'
