"""Keeping each stage's result, so that a later run repeats only what has changed."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from pinyin_lm import __version__
from pinyin_lm.counts.tokens import Prose, Tokens
from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.arrays import Array, array_section, raw_bytes
from pinyin_lm.files.container import Container, Kind, Section, Sections, write_container
from pinyin_lm.files.reading import Path, Paths, as_list, expand
from pinyin_lm.smoothing.estimate import Estimate, ScoredLevel

STAGE = Kind(b"PINYINST", 1, "cached stage")

_REVISION = 1  # raise it when a stage would give another result from the same input

Result = TypeVar("Result")

_LEVEL = {
    "history_words": np.uint32,
    "parents": np.uint32,
    "starts": np.int64,
    "words": np.uint32,
    "scores": np.float32,
    "backoffs": np.float32,
}


@dataclass(frozen=True)
class Stage:
    """A result is known by a digest of all that it was made from. With no folder none is kept."""

    folder: Path | None
    name: str = ""
    digest: str = f"{__version__}.{_REVISION}"

    def then(self, name: str, settings: object, files: Paths = ()) -> Stage:
        """The stage that follows from this one, these settings and the files as they are now."""
        paths = expand(as_list(files)) if self.folder is not None else []
        if not all(map(os.path.isfile, paths)):  # a pipe is never the same twice
            return Stage(None)
        stamps = [(p, os.path.abspath(p), (s := os.stat(p)).st_size, s.st_mtime_ns) for p in paths]
        made_from = repr((self.digest, name, settings, stamps)).encode(errors="backslashreplace")
        return Stage(self.folder, name, hashlib.blake2b(made_from, digest_size=8).hexdigest())

    @property
    def _path(self) -> str:
        return os.path.join(self.folder or "", f"{self.name}-{self.digest}")

    def load(self) -> Container | None:
        """What was saved. A damaged file counts as none."""
        if self.folder is not None:
            with suppress(InputError):
                file = Container(self._path, STAGE)
                file.verify()
                return file
        return None

    def save(self, sections: Sections) -> None:
        if self.folder is not None:
            try:
                os.makedirs(self.folder, exist_ok=True)
            except OSError as error:
                raise from_os(self.folder, "make the cache folder", error) from None
            write_container(self._path, sections, STAGE)

    def kept(
        self,
        make: Callable[[], Result],
        pack: Callable[[Result], Sections],
        unpack: Callable[[Container], Result],
    ) -> Result:
        """The saved result, or else a new one, which is saved."""
        if file := self.load():
            return unpack(file)
        result = make()
        if self.folder is not None:
            self.save(pack(result))
        return result


def digest_of(words: Iterable[str]) -> str:
    """For what a stage takes from a dictionary, which an upgrade may change."""
    return hashlib.blake2b("\n".join(words).encode(), digest_size=8).hexdigest()


def json_section(value: Any) -> Section:
    return Section.of(json.dumps(value).encode())


def from_json(sections: Mapping[str, memoryview], name: str) -> Any:
    return json.loads(bytes(sections[name]))


def unpack_sections(file: Container) -> Sections:
    return {name: Section.of(data) for name, data in file.sections.items()}


def pack_tokens(tokens: Tokens) -> Sections:
    """Of raw text."""
    assert tokens.prose is not None
    dtype = _token_type(tokens.words)
    blocks = (raw_bytes(block, dtype) for block in tokens.sentences())
    return {
        "lists": json_section([tokens.words, tokens.prose.files, tokens.prose.latin]),
        "counts": array_section(tokens.counts, np.int64),
        "marks": array_section(tokens.prose.marks, np.uint8),
        "tokens": Section(int(tokens.counts.sum()) * dtype.itemsize, blocks),
    }


def unpack_tokens(file: Container) -> Tokens:
    words, files, latin = from_json(file.sections, "lists")
    prose = Prose(np.frombuffer(file.sections["marks"], np.uint8).copy(), files, latin)
    counts = np.frombuffer(file.sections["counts"], np.int64).copy()
    return Tokens(words, counts, _MappedTokens(file, _token_type(words)), prose=prose)


def _token_type(words: list[str]) -> np.dtype[Any]:
    return np.dtype(np.uint16 if len(words) <= 1 << 16 else np.uint32)


class _MappedTokens:
    """Slices are copies, and their pages are handed back, so that a corpus never fills memory."""

    def __init__(self, file: Container, dtype: np.dtype[Any]) -> None:
        self._file = file
        self._tokens = np.frombuffer(file.sections["tokens"], dtype)

    def __len__(self) -> int:
        return len(self._tokens)

    def __getitem__(self, part: slice, /) -> Array:
        tokens = self._tokens[part].astype(np.uint32)
        self._file.release()
        return tokens


def pack_estimate(estimate: Estimate) -> Sections:
    """Of a model without a guide."""
    sections = {"unigrams": array_section(estimate.unigrams, np.float32)}
    for order, level in enumerate(estimate.levels, 2):
        sections |= {
            f"{order}.{name}": array_section(getattr(level, name), dtype)
            for name, dtype in _LEVEL.items()
        }
    return sections


def unpack_estimate(file: Container) -> Estimate:
    levels: list[ScoredLevel] = []
    while f"{(order := len(levels) + 2)}.words" in file.sections:
        columns = {n: np.frombuffer(file.sections[f"{order}.{n}"], t) for n, t in _LEVEL.items()}
        levels.append(ScoredLevel(**columns))
    return Estimate(np.frombuffer(file.sections["unigrams"], np.float32), levels)
