"""A corpus that a program gives as a list of sentences, where files would do too."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from tempfile import TemporaryDirectory
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import STANDARD_INPUT, Path
from pinyin_lm.text.symbols import HAN

# Files and folders; or sentences, each a text or a list of its words.
Corpus = Path | Iterable[Path] | Iterable[Sequence[str]]

_JUDGED = 100
_FILE_NAME = re.compile(r"\.[A-Za-z][A-Za-z0-9]{0,6}$|^[.~]{0,2}[/\\]|^[^\s，。]+[/\\][^\s，。]*$")
_PROSE = re.compile(f"[{HAN} ]")


@contextmanager
def as_files(
    corpus: Corpus, encoding: str | None, temp: Path | None = None
) -> Iterator[list[Path]]:
    """Its paths.

    Sentences are written to a temporary file, so that they are read as any text is.
    """
    if isinstance(corpus, (str, os.PathLike)):
        yield [corpus]
        return
    items = iter(corpus)
    start = list(islice(items, _JUDGED))
    if _are_paths(start):
        yield list(chain(start, items))  # type: ignore[arg-type]
        return
    with TemporaryDirectory(dir=temp) as folder:
        path = os.path.join(folder, "the sentences")
        try:
            with open(path, "w", encoding=encoding or "utf-8") as file:
                file.writelines(map(_line_of, chain(start, items)))
        except (UnicodeError, LookupError):
            raise InputError("a sentence is not valid text; sentences need no encoding") from None
        yield [path]


def _line_of(sentence: Any) -> str:
    return (sentence if isinstance(sentence, str) else " ".join(sentence)) + "\n"


def _are_paths(items: Sequence[object]) -> bool:
    """A path that is misspelt must not become a sentence, so most must read as prose and name
    nothing.
    """
    if any(isinstance(item, os.PathLike) for item in items):
        return True
    return 2 * sum(map(_is_sentence, items)) <= len(items)


def _is_sentence(item: object) -> bool:
    if not isinstance(item, str):
        return isinstance(item, (list, tuple))
    names_file = item == STANDARD_INPUT or _FILE_NAME.search(item) or os.path.exists(item)
    return not item or (bool(_PROSE.search(item)) and not names_file)
