"""From a written sentence to the keys that someone would type for it."""

from __future__ import annotations

import random
import re
from collections.abc import Sequence
from typing import Any

from pinyin_lm.pinyin.syllables import split_initial
from pinyin_lm.text.clauses import WORD_GAP, normalise
from pinyin_lm.text.segmenter import mark_words
from pinyin_lm.text.spoken import with_numbers_spelt
from pinyin_lm.text.symbols import HAN, TRANSPARENT
from pinyin_lm.training.adapter.settings import EXAMPLES

_CHINESE = re.compile(f"[{HAN}]+")
_WORD_OR_OTHER = re.compile(f"[{HAN}]+|[^{WORD_GAP}]")
_CLAUSE_END = re.compile(r"[,;:!?。…~\s]+")
_UNSPOKEN = re.compile(f"[{TRANSPARENT}、]")


def words_of(text: str) -> list[str]:
    """Chinese words, and every other character by itself."""
    return _WORD_OR_OTHER.findall(mark_words(text))


def syllables_of(words: Sequence[str]) -> list[str]:
    """One item for each character. What is not Chinese stays as it is."""
    from pypinyin import lazy_pinyin

    return [s for word in words for s in lazy_pinyin(word, errors=_each_by_itself)]


def _each_by_itself(other_text: str) -> Any:
    """pypinyin takes a list here too, although its annotations say otherwise."""
    return list(other_text)


def careless_syllables(text: str, rng: random.Random) -> list[str]:
    """As a program reads that knows no words: a polyphone often gets the wrong reading."""
    from pypinyin import Style, pinyin

    syllables = []
    for character in text:
        (readings,) = pinyin(character, Style.NORMAL, heteronym=True, errors=_each_by_itself)
        is_misread = rng.random() < EXAMPLES.other_reading_share
        syllables.append(readings[:2][-1] if is_misread else readings[0])
    return syllables


def abbreviated(syllables: Sequence[str], rng: random.Random) -> list[str]:
    """Some or all of the syllables are cut to their first letters."""
    share = rng.choice([0.25, 0.5, 1.0])
    return [(split_initial(s)[0] or s)[0] if rng.random() < share else s for s in syllables]


def spoken_run(sentence: str, rng: random.Random) -> tuple[str, str]:
    """The clauses before a run of clauses, and that run as it is said: with no marks or digits."""
    spoken = with_numbers_spelt(_UNSPOKEN.sub("", normalise(sentence)))
    clauses = [clause for clause in _CLAUSE_END.split(spoken) if clause]
    if not clauses:
        return "", ""
    is_one_clause = rng.random() < EXAMPLES.one_clause_share
    longest = 0 if is_one_clause else rng.randint(12, EXAMPLES.longest_run)
    first = rng.randrange(len(clauses)) if is_one_clause or rng.random() < 0.4 else 0
    run = clauses[first]
    for clause in clauses[first + 1 :]:
        if len(run + clause) > longest or not _CHINESE.fullmatch(clause):
            break
        run += clause
    before = "".join(clause + "，" for clause in clauses[:first])
    return before, run if _CHINESE.fullmatch(run) else ""
