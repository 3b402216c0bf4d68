"""N-best lists as ESPnet and Kaldi write them.

Both keep the texts and the scores in separate files.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.files.pipes import PauseHandler
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.speech.formats.rows import Row, parse_score
from pinyin_lm.text.utterances import split_id

RANKED_ID = re.compile(r"(.+)-([1-9]\d{0,8})")  # Kaldi's: the utterance, and the rank

_RANK_FOLDER = re.compile(r"(\d{1,9})best_recog")


def filled_lines(
    path: Path, encoding: str | None, on_pause: PauseHandler | None = None
) -> Iterator[tuple[int, str]]:
    numbered = enumerate(read_lines(path, encoding, on_pause), 1)
    return ((number, line) for number, line in numbered if line.strip())


def espnet_root(folder: Path) -> str:
    """One of the folders `1best_recog`, `2best_recog` and so on stands for them all."""
    parent, name = os.path.split(os.path.normpath(folder))
    return (parent or os.curdir) if _RANK_FOLDER.fullmatch(name) else os.path.normpath(folder)


def read_espnet(folder: Path, encoding: str | None) -> Iterator[Row]:
    """All the folders of ranks below it, as each job of a decoding writes its own."""
    ranked = sorted(
        (os.path.dirname(path), int(named[1]), path)
        for path, _, _ in os.walk(espnet_root(folder))
        if (named := _RANK_FOLDER.fullmatch(os.path.basename(path)))
    )
    if not ranked:
        raise InputError(f"{display_name(folder)}: no folder 1best_recog is in it; name the files")
    for _, rank, path in ranked:
        texts = os.path.join(path, "text")
        scores = _ScoreFile(os.path.join(path, "score"), encoding)
        for number, line in filled_lines(texts, encoding):
            key, text = split_id(line)
            yield Row(display_name(texts), number, key, text, rank, scores.of(key), "log")


def read_kaldi(
    lines: Iterable[tuple[int, str]], name: str, costs: Mapping[Path, float], encoding: str | None
) -> Iterator[Row]:
    """Lines of `id-rank text`. A hypothesis costs the sum of those files, each times its scale."""
    files = [(_ScoreFile(path, encoding), scale) for path, scale in costs.items()]
    for number, line in lines:
        key, text = split_id(line)
        ranked = RANKED_ID.fullmatch(key)
        if not ranked:
            raise at(name, number, f"the id {excerpt(key)} does not end in a rank, as in u1-1")
        if len(text.split()) > 2 and all(map(str.isdecimal, text.split())):
            raise at(name, number, "these are the numbers of words; spell them with int2sym.pl")
        cost = sum(scale * file.of(key) for file, scale in files) if files else None
        yield Row(name, number, ranked[1], text, int(ranked[2]), cost, "cost")


def read_text(lines: Iterable[tuple[int, str]], name: str) -> Iterator[Row]:
    """Lines of `id text`. Those with one id are a list, the best first."""
    for number, line in lines:
        yield Row(name, number, *split_id(line))


class _ScoreFile:
    """Lines of `id score`."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self._name = display_name(path)
        self._scores: dict[str, float] = {}
        for number, line in filled_lines(path, encoding):
            key, score = split_id(line)
            if key in self._scores:
                raise at(self._name, number, f"{excerpt(key)} has a score already; remove one")
            self._scores[key] = parse_score(score, self._name, number)

    def of(self, key: str) -> float:
        if key not in self._scores:
            raise InputError(
                f"{self._name}: {excerpt(key)} has no score; are these files of one run?"
            )
        return self._scores[key]
