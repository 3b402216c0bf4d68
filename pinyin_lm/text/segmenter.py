"""Word segmentation and tagging with jieba, and traditional text brought to simplified."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any

from pinyin_lm.errors import missing_extra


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


@cache
def _converter() -> Any:
    try:
        import opencc
    except ImportError:
        raise missing_extra("simplifying", "opencc") from None
    return opencc.OpenCC("t2s")


def simplify(paragraph: str) -> str:
    """The paragraph in simplified characters."""
    simplified: str = _converter().convert(paragraph)
    if simplified == paragraph:
        return paragraph
    # Some simplified characters are traditional forms of others (乾, 藉): leave a paragraph
    # alone unless it has one that simplified text never uses.
    replaced = "".join(set(paragraph) - set(simplified))
    return simplified if b"?" in replaced.encode("gb2312", "replace") else paragraph
