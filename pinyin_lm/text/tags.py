"""Reading text whose words carry their parts of speech, as in `word/tag word/tag`."""

from __future__ import annotations

import re

from pinyin_lm.errors import at, excerpt
from pinyin_lm.files.reading import Path, display_name

# Peking University's corpus starts a line with its number, and puts [brackets/n around/n]nt names.
_LINE_NUMBER = re.compile(r"^\d{8}-\d\d-\d{3}-\d{3}/m\s")


def tagged_words(line: str, path: Path, number: int) -> list[tuple[str, str]]:
    """The (word, tag) pairs of one line."""
    pairs = []
    for token in _LINE_NUMBER.sub("", line).split():
        word, _, tag = token.rpartition("/")
        tag = tag.partition("]")[0]
        if not word or not tag:
            raise at(display_name(path), number, f"{excerpt(token)} is not of the form word/tag")
        pairs.append((word.removeprefix("[") or word, tag))
    return pairs
