"""Which files `correct_file` reads, given the files and folders that the user named."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import PurePath
from typing import NamedTuple

from pinyin_lm.documents.detection import has_prose_suffix
from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, expand, read_texts

# Most files with these suffixes are not prose, so a folder gives them only if the user asks.
_DATA_SUFFIXES = {
    "json": (".json", ".jsonl", ".ndjson"),
    "tesseract": (".tsv",),
    "alto": (".xml", ".alto"),
    "hocr": (".hocr", ".html"),
}
_CODE_NAMED_AS_TEXT = ("cmakelists.txt", "requirements.txt", "robots.txt")
_MARKDOWN_SUFFIXES = (".md", ".markdown")


class InputFile(NamedTuple):
    path: str
    is_from_folder: bool  # the user did not name it, so it may be anything


def input_files(paths: Iterable[Path]) -> list[InputFile]:
    """The files named, with each folder replaced by its visible files."""
    return [InputFile(file, os.path.isdir(path)) for path in paths for file in expand([path])]


def is_named_as_prose(name: str) -> bool:
    """By a file's name without its folder. Word marks a file as open with another, named ~$…"""
    name = name.lower()
    is_word = name.endswith(".docx") and not name.startswith("~$")
    return is_word or (has_prose_suffix(name) and name not in _CODE_NAMED_AS_TEXT)


def reason_not_to_edit(path: str, format: str | None, field: str | None) -> str | None:
    """Why a file that was found in a folder is not one to correct in place, if it is not."""
    if os.path.islink(path):
        return "a symbolic link"  # it may lead out of the folder
    if not os.path.isfile(path):
        return "not a plain file"
    name = PurePath(path).name.lower()
    if format in _DATA_SUFFIXES:
        return None if name.endswith(_DATA_SUFFIXES[format]) else f"not named as {format}"
    if is_named_as_prose(name) or (field is not None and name.endswith(_DATA_SUFFIXES["json"])):
        return None
    return "not named as text, Markdown, subtitles or Word"


def without_repeats(files: Iterable[InputFile]) -> list[InputFile]:
    """One name for each file, since a second pass over corrected text could change more."""
    by_identity: dict[object, InputFile] = {}
    for file in files:
        identity: object = file.path
        with suppress(OSError):  # reading it will give the message
            status = os.stat(file.path)
            identity = status.st_dev, status.st_ino
        by_identity.setdefault(identity, file)
    return list(by_identity.values())


def anchors_linked_from(files: Sequence[InputFile], encoding: str | None) -> set[str]:
    """The headings that these Markdown files link to. Correcting one would break the link."""
    paths = [file.path for file in files if file.path.lower().endswith(_MARKDOWN_SUFFIXES)]
    if len(paths) < 2:
        return set()  # the parser sees the links within one file
    from pinyin_lm.documents.markdown import linked_anchors  # markdown-it is slow to load

    anchors: set[str] = set()
    for path in filter(os.path.isfile, paths):
        with suppress(InputError):  # correcting it will give the message
            for text in read_texts(path, encoding):
                anchors |= linked_anchors(text)
    return anchors
