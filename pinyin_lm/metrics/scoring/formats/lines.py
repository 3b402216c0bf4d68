"""Files with an utterance to a line: Kaldi's `text`, sclite's trn, and plain lines."""

from __future__ import annotations

import re
from dataclasses import replace

from pinyin_lm.errors import InputError, at
from pinyin_lm.metrics.scoring.alternatives import check_braces
from pinyin_lm.metrics.scoring.formats.fields import is_id_name, is_text_name
from pinyin_lm.metrics.scoring.formats.ids import are_distinct, id_evidence, is_code
from pinyin_lm.metrics.scoring.transcripts import IdEvidence, Transcripts, plain_lines
from pinyin_lm.text.utterances import split_id

# An id may hold a pair of brackets itself. Sphinx writes a score after it.
_TRN_ID = re.compile(r"\(\s*((?:[^\s()]|\([^\s()]*\))+)(?:\s+-?[\d.]+)?\s*\)\s*$")
_LONGEST_TRN_ENDING = 1000
_COMMENT = re.compile(r"\s*(?:;;|#(?:\s|$))")
_SEVERAL_LINES = 5


def numbered_content(lines: list[str]) -> list[tuple[int, str]]:
    """The lines that are neither empty nor comments, with their numbers."""
    return [
        (number, line)
        for number, line in enumerate(lines, 1)
        if line.strip() and not _COMMENT.match(line)
    ]


def read_kaldi(lines: list[str], name: str) -> Transcripts:
    pairs = [split_id(line) for _, line in numbered_content(lines)]
    if pairs and is_id_name(pairs[0][0]) and is_text_name(pairs[0][1]):
        del pairs[0]  # a header
    return Transcripts(name, "Kaldi text", [text for _, text in pairs], [key for key, _ in pairs])


def read_trn(lines: list[str], name: str) -> Transcripts:
    ids, texts = [], []
    for number, line in numbered_content(lines):
        ending = _trn_ending(line)
        if not ending:
            raise at(name, number, "the line does not end in (id), as trn must; add it")
        text = line[: ending.start()]
        check_braces(text, name, number)
        ids.append(ending[1])
        texts.append(text)
    return Transcripts(name, "trn", texts, ids, allows_alternatives=True)


def _trn_ending(line: str) -> re.Match[str] | None:
    return _TRN_ID.search(line, max(len(line) - _LONGEST_TRN_ENDING, 0))


def read_unmarked(lines: list[str], name: str) -> Transcripts:
    """A file that nothing marks as one of the three, read with its likeliest ids.

    The result keeps the plain lines too, since only the other file can settle the choice.
    """
    content = [line for _, line in numbered_content(lines)]
    trn_evidence = _trn_evidence(content, name)
    if trn_evidence is IdEvidence.NONE:
        reading = read_kaldi(lines, name)
        evidence = _kaldi_evidence(reading, content)
    else:
        texts = [line[: end.start()] if (end := _trn_ending(line)) else line for line in content]
        kaldi_evidence = _kaldi_evidence(read_kaldi(texts, name), texts)
        if kaldi_evidence is not IdEvidence.CERTAIN or name.endswith(".trn"):
            reading = read_trn(lines, name)
            evidence = trn_evidence
        elif trn_evidence is not IdEvidence.CERTAIN:
            reading = read_kaldi(lines, name)
            evidence = kaldi_evidence
        else:
            raise InputError(
                f"{name}: the lines both begin and end with what may be an id; "
                "say --format kaldi or --format trn"
            )
    return replace(reading, id_evidence=evidence, as_plain_lines=plain_lines(name, lines))


def _kaldi_evidence(reading: Transcripts, content: list[str]) -> IdEvidence:
    has_tabs = all(len(line.split("\t", 1)[0].split()) == 1 for line in content)
    return id_evidence(reading.ids or [], reading.texts, has_tabs)


def _trn_evidence(content: list[str], name: str) -> IdEvidence:
    """Text may end in brackets too: `(笑)`, `(WHO)`."""
    ids = [ending[1] for ending in map(_trn_ending, content) if ending]
    if 2 * len(ids) <= len(content):
        return IdEvidence.NONE
    have_digits = all(any(map(str.isdigit, word)) for word in ids)
    if name.endswith(".trn") or have_digits or 2 * sum(map(is_code, ids)) > len(ids):
        return IdEvidence.CERTAIN
    if len(ids) < len(content) or not are_distinct(ids):
        return IdEvidence.NONE
    return IdEvidence.CERTAIN if len(ids) >= _SEVERAL_LINES else IdEvidence.POSSIBLE
