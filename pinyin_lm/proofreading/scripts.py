"""Bringing a text of mixed scripts to one, a character for a character."""

from __future__ import annotations

import re

from pinyin_lm.correction._alphabet import Script
from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.errors import InputError
from pinyin_lm.text.scripts import fold_script, to_traditional
from pinyin_lm.text.symbols import HAN
from pinyin_lm.text.traditional import is_common

SCRIPTS = ("simplified", "traditional")

_CLAUSE = re.compile(f"[{HAN}]+(?: [{HAN}]+)*")


def check_script(script: str | None) -> None:
    if script not in (None, *SCRIPTS):
        raise InputError(f"the script must be {' or '.join(SCRIPTS)}, not {script!r}")


def in_script(text: str, script: str) -> str:
    """Each clause is converted by itself, since a recogniser may change script at any pause."""
    convert = fold_script if script == "simplified" else _traditional
    return _CLAUSE.sub(lambda clause: convert(clause[0]), text)


def _traditional(clause: str) -> str:
    """What is traditional already stays as it is, since converting it back could lose 髮 or 台."""
    scripts = [script_of(character)[1] for character in clause]
    if Script.TRADITIONAL in scripts and all(map(is_common, clause)):
        return clause
    converted = to_traditional(fold_script(clause))
    if len(converted) != len(clause):
        return clause
    return "".join(
        own if script == Script.TRADITIONAL else new
        for own, script, new in zip(clause, scripts, converted)
    )
