"""Transcripts as the readers in `formats/` return them, and the options that guide the readers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from typing import NamedTuple

from pinyin_lm.files.reading import Path

Source = Path | Sequence[str] | Mapping[str, str]


class ReadOptions(NamedTuple):
    """What the user has said about one file. None leaves a choice to the reader."""

    role: str = "reference"  # or "hypothesis"
    format: str | None = None
    field: str | None = None
    encoding: str | None = None


class IdEvidence(IntEnum):
    """How much a file, taken alone, suggests that the words read as its ids really are ids."""

    NONE = auto()  # it has no such words
    WEAK = auto()  # they look like the text's own words: `我们 去 北京`
    POSSIBLE = auto()  # they stand apart from the text, but could belong to it: `left 关门`
    CERTAIN = auto()  # `u_01 关门`, or a column of ids


@dataclass(frozen=True)
class Transcripts:
    """One reading of one file."""

    name: str
    format: str  # in words, for messages
    texts: list[str]
    ids: list[str] | None = None
    id_evidence: IdEvidence = IdEvidence.CERTAIN
    # A table may have several columns of ids, and the other file decides which one is used.
    other_ids: list[list[str]] = field(default_factory=list)
    text_field: str | None = None
    # Other fields that look like transcripts too. One of them may be the one that was meant.
    rival_fields: list[str] = field(default_factory=list)
    # Subtitles and timed segments are one text, in which the cuts mean nothing.
    is_running_text: bool = False
    labels: list[str] | None = None  # what reports call the pieces of running text
    allows_alternatives: bool = False
    # The same file as plain lines, when the ids were inferred from its first or last words.
    as_plain_lines: Transcripts | None = None


def plain_lines(name: str, lines: list[str]) -> Transcripts:
    return Transcripts(name, "plain lines", lines, id_evidence=IdEvidence.NONE)


def running_text(
    name: str, format: str, texts: list[str], text_field: str | None = None
) -> Transcripts:
    return Transcripts(
        name,
        format,
        texts,
        id_evidence=IdEvidence.NONE,
        text_field=text_field,
        is_running_text=True,
    )
