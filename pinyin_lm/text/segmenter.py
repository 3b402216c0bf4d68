"""Word segmentation and tagging with jieba."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any


def _jieba() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import jieba
    return jieba


@cache
def _tokenizer() -> Any:
    # Loading the dictionary ourselves skips jieba's log lines and its cache, which has a fixed
    # name in the shared temporary folder and saves no time.
    tokenizer = _jieba().Tokenizer()
    tokenizer.FREQ, tokenizer.total = tokenizer.gen_pfdict(tokenizer.get_dict_file())
    tokenizer.initialized = True
    return tokenizer


def cut(chinese: str) -> Iterable[str]:
    """The words of a run of Chinese characters."""
    words: Iterable[str] = _tokenizer().cut(chinese)
    return words


def dictionary_tags() -> dict[str, str]:
    """The part of speech that jieba's dictionary gives each word."""
    with _jieba().Tokenizer().get_dict_file() as file:
        fields = file.read().decode().split()
    return dict(zip(fields[0::3], fields[2::3]))
