"""Opening a file for proofreading: its bytes, and the document of its text."""

from __future__ import annotations

import os
import warnings
from collections.abc import Collection
from itertools import chain
from typing import TYPE_CHECKING, Union

from pinyin_lm.documents.detection import detect
from pinyin_lm.documents.document import Document
from pinyin_lm.documents.parser import FormatError
from pinyin_lm.errors import InputWarning
from pinyin_lm.files.archives import ZIP_MAGIC
from pinyin_lm.files.exact import ExactFile
from pinyin_lm.files.reading import Path, display_name, head_of

if TYPE_CHECKING:
    from pinyin_lm.documents.word import WordFile

# Give `patched` the text of `texts` in order, cut anywhere. Its results, and then that of `rest`,
# are the file with those changes.
Source = Union[ExactFile, "WordFile"]


def open_source(path: Path, encoding: str | None, answer_pauses: bool = False) -> Source:
    """A Word file is known by its content, or by its name if it is damaged."""
    if head_of(path).startswith(ZIP_MAGIC):
        from pinyin_lm.documents.word import WordFile, has_word_document  # slow to load

        if os.fspath(path).lower().endswith(".docx") or has_word_document(path):
            if encoding:
                _warn_unused("--encoding", path)
            return WordFile(path)
    return ExactFile(path, encoding, answer_pauses)


def open_document(
    source: Source, format: str | None, field: str | None, anchors: Collection[str]
) -> Document:
    """A field would force the format to JSON, so it is passed on only for a file of JSON."""
    pieces = source.texts()
    if not isinstance(source, ExactFile):
        if format:
            _warn_unused("--format", source.name)
        return Document.of_word_file(pieces, source.name, source.code())
    field = field if format in (None, "json") else None
    if field is not None and format is None:
        start = next(pieces, "")
        pieces = chain([start], pieces)
        field = field if _may_be_json(start, source.name) else None
    return Document(pieces, source.name, format=format, field=field, anchors=anchors)


def _warn_unused(flag: str, path: Path) -> None:
    message = f"{flag} has no effect on {display_name(path)}: it is a Word file"
    warnings.warn(message, InputWarning, stacklevel=2)


def _may_be_json(start: str, name: str) -> bool:
    try:
        return not start.strip() or detect(start, name, is_complete=False) == "json"
    except FormatError:
        return False
