"""Word segmentation and tagging with jieba, and traditional text brought to simplified."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from functools import cache
from typing import Any

from pinyin_lm.errors import InputError


@cache
def _tokenizer() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import jieba

    # Loading the dictionary ourselves skips jieba's log lines and its cache, which has a fixed
    # name in the shared temporary folder and saves no time.
    tokenizer = jieba.Tokenizer()
    tokenizer.FREQ, tokenizer.total = tokenizer.gen_pfdict(tokenizer.get_dict_file())
    tokenizer.initialized = True
    return tokenizer


def cut(chinese: str) -> Iterable[str]:
    """The words of a run of Chinese characters."""
    words: Iterable[str] = _tokenizer().cut(chinese)
    return words


@cache
def _converter() -> Any:
    try:
        import opencc
    except ImportError:
        raise InputError(
            "simplifying needs OpenCC; install it with: pip install 'pinyin-lm[opencc]'"
        ) from None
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
