"""Facts about single characters: their script, their variants, and their role in a sentence.

The model knows simplified text, so a search sees each character in its simplified form.
`in_script_of` turns an answer back into the script of the text around it.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from importlib.resources import files
from itertools import chain
from typing import NamedTuple

from pinyin_lm.correction._alphabet import Alphabet, Role, Script
from pinyin_lm.correction.settings import CORRECTION
from pinyin_lm.decoder._lexicon import Lexicon
from pinyin_lm.text.scripts import convert_with, simplify_character, to_traditional
from pinyin_lm.text.symbols import HAN, TRANSPARENT
from pinyin_lm.text.traditional import is_common

_CHINESE = re.compile(f"[{HAN}]")
NUMERALS = "〇零一二两三四五六七八九十百千万亿壹贰叁肆伍陆柒捌玖拾佰仟"
# Within each of these groups, a sentence seldom shows which character was meant.
PRONOUN_GROUPS = (frozenset("他她它祂牠"), frozenset("你妳您"))
_LINKS = "．／：－＋–—−~～×¥￥°℃"
# Simplified text has these too, in a few words, so an encoding cannot tell them.
_IN_BOTH_SCRIPTS = dict(zip("後於乾著藉瞭徵夥麽妳牠裡", "后于干着借了征伙么你它里", strict=True))
_USUAL_MARKS = "，。、；：？！,.;:?!"
_PAIRED_MARKS = f"（）()【】…{TRANSPARENT}"
_NEAR = 12  # characters on each side, that show the script


class Glyph(NamedTuple):
    """What is known about one character. `_alphabet.Glyph` has the same fields."""

    plain: str  # the form that the model knows
    cost: float  # as a unigram, in base 10
    role: Role
    script: Script = Script.EITHER
    links: bool = False  # it can join the parts of a number or a code, as . and - do
    is_numeral: bool = False
    standard: str = ""  # see `standard_form`; if empty, the same as `plain`


def alphabet_of(lexicon: Lexicon, taught: Iterable[str] = ()) -> Alphabet:
    """The characters of the words that were `taught` count as known."""
    known = lexicon.characters()
    for character in chain(*taught):
        known[ord(character)] = True

    def cost_of(character: str) -> float:
        return min(lexicon.word_cost(character), CORRECTION.missing_character_cost)

    def describe(character: str) -> Glyph:
        if not _CHINESE.match(character):
            return _other(character)
        plain, script = script_of(character)
        if plain != character and (
            known[ord(character)] > known[ord(plain)] or cost_of(character) < cost_of(plain) - 1
        ):
            plain = character  # the model was trained on traditional text
        role = Role.KNOWN if known[ord(plain)] else Role.MISSING
        return Glyph(
            plain, cost_of(plain), role, script, False, plain in NUMERALS, standard_form(character)
        )

    return Alphabet(describe)


@lru_cache(1 << 14)
def script_of(character: str) -> tuple[str, Script]:
    """A Chinese character's simplified form, and the script that alone uses it, if either."""
    if character.encode("gb2312", "ignore"):
        shared = character.encode("cp950", "ignore")
        plain = _IN_BOTH_SCRIPTS.get(character, character)
        return plain, Script.EITHER if shared else Script.SIMPLIFIED
    plain = _IN_BOTH_SCRIPTS.get(character) or simplify_character(character)
    # The rare ones are variants, which names keep in any script.
    is_traditional = plain != character and is_common(character)
    return plain, Script.TRADITIONAL if is_traditional else Script.EITHER


def standard_form(character: str) -> str:
    """One character for all the ways to print it: 黄 for 黃, 周 for 週, and 青 for 靑."""
    simplified = script_of(character)[0]
    if simplified.encode("gb2312", "ignore"):
        return simplified
    return _rare_variants().get(simplified, simplified)


def are_variants(one: str, other: str) -> bool:
    """Whether two texts are forms of one character."""
    return len(one) == len(other) == 1 and standard_form(one) == standard_form(other)


@cache
def _rare_variants() -> dict[str, str]:
    """The standard form of each variant that simplifying leaves outside GB 2312."""
    lines = files("pinyin_lm.correction").joinpath("variants.txt").read_text("utf-8").splitlines()
    rows = (line.split() for line in lines if not line.startswith("#"))
    return {variant: standard for standard, variants in rows for variant in variants}


def in_script_of(text: str, place: int, character: str) -> str:
    """A simplified character, as it would be written at a place of the text."""
    if character == text[place]:
        return character
    for reach in (_NEAR, 20 * _NEAR):
        near = _CHINESE.findall(text, max(place - reach, 0), place + reach)
        scripts = [script_of(each)[1] for each in near]
        if leaning := scripts.count(Script.TRADITIONAL) - scripts.count(Script.SIMPLIFIED):
            break
    if leaning <= 0:
        return character
    # Its neighbours tell which of its forms it has.
    before, after = (
        "".join(_CHINESE.findall(text, max(a, 0), b))
        for a, b in ((place - 3, place), (place + 1, place + 4))
    )
    word = to_traditional(convert_with(before + character + after, "t2s.json"))
    return word[len(before)] if len(word) == len(before + character + after) else character


def role_of(character: str) -> Role:
    """With no model to ask, every Chinese character is `KNOWN`."""
    return Role.KNOWN if _CHINESE.match(character) else _other(character).role


def _other(character: str) -> Glyph:
    plain = unicodedata.normalize("NFKC", character)
    if plain.isdecimal() or plain == "%":
        return Glyph(character, 0, Role.DIGIT)
    if plain.isalpha() and ord(plain[0]) < 0x250:
        return Glyph(character, 0, Role.LETTER)
    links = character.isascii() or character in _LINKS
    if character.isspace():
        return Glyph(character, 0, Role.SPACE, links=links)
    rare = CORRECTION.paired_mark_cost if character in _PAIRED_MARKS else CORRECTION.symbol_cost
    role = Role.IGNORED if character in TRANSPARENT else Role.STOP
    return Glyph(character, 0 if character in _USUAL_MARKS else rare, role, links=links)
