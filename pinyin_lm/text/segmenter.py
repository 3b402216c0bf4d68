"""Word segmentation and tagging with jieba."""

from __future__ import annotations

import warnings
from functools import cache
from typing import Any

from pinyin_lm.text.clauses import mark_runs


def _jieba() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import jieba
    return jieba


@cache
def tokenizer() -> Any:
    # Loading the dictionary ourselves skips jieba's log lines and its cache, which has a fixed
    # name in the shared temporary folder and saves no time.
    tokenizer = _jieba().Tokenizer()
    tokenizer.FREQ, tokenizer.total = tokenizer.gen_pfdict(tokenizer.get_dict_file())
    tokenizer.initialized = True
    return tokenizer


def mark_words(text: str) -> str:
    """The text with `WORD_GAP` between the words of its Chinese."""
    return mark_runs(text, tokenizer().cut)


def _dictionary_fields() -> list[str]:
    with _jieba().Tokenizer().get_dict_file() as file:
        return str(file.read(), "utf-8").split()


def dictionary_tags() -> dict[str, str]:
    """The part of speech that jieba's dictionary gives each word."""
    fields = _dictionary_fields()
    return dict(zip(fields[0::3], fields[2::3]))


def dictionary_counts() -> dict[str, int]:
    """How often jieba's dictionary says that each word occurs."""
    fields = _dictionary_fields()
    return dict(zip(fields[0::3], map(int, fields[1::3])))
