"""The strings that may be words: those of the dictionaries, and of the user's lists."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Paths, as_list, display_name, expand
from pinyin_lm.pinyin.word_lists.reading import read_rows
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.segmenter import dictionary_counts
from pinyin_lm.text.symbols import HAN

_CHINESE_WORD = re.compile(f"[{HAN}]+")
# Numbers are cut small, since any digit can follow any other.
_NUMERAL = re.compile("[零一二两三四五六七八九十百千万亿幺点]{3,}")


class Candidates(NamedTuple):
    shares: dict[str, float]  # of all words, by jieba's dictionary
    votes: Counter[str]  # how many dictionaries and lists have each
    agreed: list[str]  # words of both jieba and pypinyin, the commonest first
    longest: int

    def allows(self, word: str) -> bool:
        return 1 < len(word) <= self.longest and not _NUMERAL.fullmatch(word)


def read_lists(paths: Paths, encoding: str | None) -> list[list[str]]:
    """The Chinese words of each file, each once.

    A list only suggests words to look for, so it may hold junk, and a row whose count or remark
    cannot be parsed still gives its word.
    """
    lists = []
    for path in expand(as_list(paths)):
        texts = (plain_forms(row.text).split() for row in read_rows(path, encoding))
        first_fields = dict.fromkeys(fields[0] for fields in texts if fields)
        words = [word for word in first_fields if _CHINESE_WORD.fullmatch(word)]
        if not words:
            raise InputError(
                f"{display_name(path)}: no line starts with a Chinese word; give one word to a line"
            )
        lists.append(words)
    return lists


def gather_candidates(
    phrases: Collection[str], lists: Iterable[Iterable[str]], people: Iterable[str], longest: int
) -> Candidates:
    """jieba's words, pypinyin's phrases, the words of the lists, and the names of people."""
    counts = dictionary_counts()
    total = sum(counts.values())
    known = list(filter(_CHINESE_WORD.fullmatch, counts))
    found = Candidates({word: counts[word] / total for word in known}, Counter(), [], longest)
    for words in (known, phrases, *lists):
        found.votes.update(filter(found.allows, words))
    for name in filter(found.allows, people):
        found.votes.setdefault(name, 1)
    agreed = (word for word in known if word in phrases and found.allows(word))
    found.agreed.extend(sorted(agreed, key=lambda word: -counts[word]))
    return found
