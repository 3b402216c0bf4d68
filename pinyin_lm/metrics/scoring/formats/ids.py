"""Judging whether the words that begin or end a file's lines are ids.

An id may be spelt in any way, so no single word decides. The evidence is that of the whole file,
and `matching` weighs it with that of the other file.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.metrics.scoring.tokens import CHINESE
from pinyin_lm.metrics.scoring.transcripts import IdEvidence

# All chosen by hand. A share under 1 lets a large file have a few damaged lines.
_NEARLY_ALL = 0.9
_SEVERAL_LINES = 5  # text hardly ever has this many lines that each begin with a code or a number
_MANY_LINES = 10  # nor this many that each begin with a different foreign word

_QUANTITY = re.compile(r"[-+$¥第]?\d[\d,.:/]*(?:[A-Za-z]{1,2}|%|[^\x00-\x7f].*)?")
_SERIAL_NUMBER = re.compile(r"0\d[\d.]*|\d{6,}|\d+(?:-\d+){2,}|\d+-\d{3,}")
_PATH_OR_NAME = re.compile(r"_|[\w)][/\\]\w|\.(?:wav|flac|mp[34]|m4a|ogg|opus|pcm|sph)$", re.I)
_PRODUCT_NAME = re.compile(r"[A-Za-z]{2,}\d{1,2}")  # MP3 and iPhone15, but also utt1
_YEAR = re.compile(r"(?:19|20)\d\d")
_LONGEST_ID = 1000


def is_code(word: str) -> bool:
    """Whether a word is spelt as no word of a sentence is: `u1`, `a_b`, `0007`, `录音.wav`."""
    if len(word) > _LONGEST_ID:
        return False
    if _SERIAL_NUMBER.fullmatch(word) or _PATH_OR_NAME.search(word):
        return True
    if _QUANTITY.fullmatch(word):
        return False
    if CHINESE.search(word):
        return word[-1].isdigit() and not word[-2].isalpha()  # as in 张三-01
    return any(map(str.isdigit, word))


def nearly_all(flags: Sequence[object]) -> bool:
    return bool(flags) and sum(map(bool, flags)) >= _NEARLY_ALL * len(flags)


def are_distinct(words: Sequence[str]) -> bool:
    """True despite a few repeats, which real files of transcripts have."""
    count = len(words)
    return len(set(words)) >= min(_NEARLY_ALL * count, max(count - 2, 2))


def id_evidence(ids: Sequence[str], texts: Sequence[str], has_tabs: bool = False) -> IdEvidence:
    """The evidence that each of `ids` names the text beside it, and is no part of that text."""
    if not ids:
        return IdEvidence.NONE
    are_codes = nearly_all([is_code(word) for word in ids])
    if not are_distinct(ids):
        # Codes that repeat may be speakers, or the ids of an N-best list.
        return IdEvidence.POSSIBLE if are_codes else IdEvidence.WEAK
    if not any(texts):
        return IdEvidence.POSSIBLE if are_codes else IdEvidence.WEAK
    if has_tabs or _are_line_numbers(ids):
        return IdEvidence.CERTAIN
    if are_codes:
        are_products = all(map(_PRODUCT_NAME.fullmatch, ids)) and not _share_start(ids, 1)
        is_doubtful = are_products and len(ids) < _SEVERAL_LINES
        return IdEvidence.POSSIBLE if is_doubtful else IdEvidence.CERTAIN
    if _are_numbered_names(ids):
        return IdEvidence.CERTAIN
    return _evidence_of_words(ids, texts)


def _share_start(words: Sequence[str], length: int) -> bool:
    return len({word[:length] for word in words}) == 1 and len(words[0]) >= length


def _are_line_numbers(ids: Sequence[str]) -> bool:
    if not all(map(str.isdecimal, ids)) or all(map(_YEAR.fullmatch, ids)):
        return False
    counts_up = {"1", "2"} <= set(ids) or {"0", "1"} <= set(ids)
    return counts_up or len(ids) >= _SEVERAL_LINES


def _are_numbered_names(ids: Sequence[str]) -> bool:
    """As 录音1 and 录音2 are."""
    end_in_digits = all(word[-1].isdigit() and word[0].isalpha() for word in ids)
    return len(ids) > 1 and end_in_digits and _share_start(ids, 1)


def _evidence_of_words(ids: Sequence[str], texts: Sequence[str]) -> IdEvidence:
    """For ids that could each be a word: do they stand apart from the texts?"""
    is_chinese_text = any(map(CHINESE.search, texts))
    if is_chinese_text and not any(map(CHINESE.search, ids)):
        are_many = len(ids) >= _MANY_LINES and not all(map(_QUANTITY.fullmatch, ids))
        return IdEvidence.CERTAIN if are_many else IdEvidence.POSSIBLE
    if all(any(map(str.isdigit, word)) for word in ids):
        return IdEvidence.POSSIBLE
    if len(ids) < 2 or not nearly_all(texts):
        return IdEvidence.WEAK
    # In segmented text a space follows every word, and not only the first.
    have_one_space = is_chinese_text and all(len(text.split()) <= 1 for text in texts)
    have_one_stem = _share_start(ids, 2)
    if have_one_space or have_one_stem or len(ids) >= _MANY_LINES:
        return IdEvidence.POSSIBLE
    return IdEvidence.WEAK
