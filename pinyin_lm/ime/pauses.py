"""Letting the one-pass rescorer read a sentence while the typist pauses.

It runs on a thread of its own, and its answer is only ever fetched. So no key waits for it, and the
list changes only when a front end asks.
"""

from __future__ import annotations

import threading
from functools import cache, lru_cache
from typing import Any, NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.pinyin.results import Word

_CONTEXT = 32  # characters before the keys that the rescorer reads


class Question(NamedTuple):
    model: Model
    ways: tuple[tuple[str, Any], ...]  # keywords of `Converter`
    context: str
    keys: str


class Reading(threading.Thread):
    """Once it is no longer alive, `words` has those of the keys; none if the rescorer failed."""

    def __init__(self, question: Question) -> None:
        super().__init__(daemon=False)  # the runtime must not be left running as Python exits
        self.question = question
        self.words: list[Word] = []
        self.start()

    def run(self) -> None:
        model, ways, context, keys = self.question
        context = "".join(each for each in context[-_CONTEXT:] if not each.isascii())
        try:
            if not _is_built():
                return
            [best] = _converter(model, ways).nbest(context + keys, 1)
        except InputError:
            return
        start = len(context)
        self.words = [
            Word(text[max(start - first, 0) :], max(first - start, 0), end - start)
            for text, first, end in best.words
            if end > start
        ]


@cache
def is_installed() -> bool:
    """Whether the extra [careful] is. This imports none of it."""
    from importlib.util import find_spec

    return find_spec("onnxruntime") is not None


def _is_built() -> bool:
    """An input method must not start a download, so `--careful` must have been used before."""
    from pinyin_lm.model.model import data_path
    from pinyin_lm.rescoring.adapter import ADAPTER_NAME
    from pinyin_lm.rescoring.runnable import is_built

    return is_built(data_path(ADAPTER_NAME))


@lru_cache(1)
def _converter(model: Model, ways: tuple[tuple[str, Any], ...]) -> Converter:
    return Converter(model, careful=True, open_end=True, **dict(ways))
