"""Rime's text files: the dictionary, a schema for each way of spelling, and a default."""

from __future__ import annotations

import string
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import yaml

from pinyin_lm import __version__
from pinyin_lm.pinyin.keymaps import scheme_named
from pinyin_lm.training.rime.grammar import LONGEST_KEY
from pinyin_lm.training.rime.settings import RimeSettings

NAME = "pinyin_lm"
# By our name for the scheme.
TITLES = {
    "pinyin": "Pinyin LM",
    "xiaohe": "Pinyin LM 小鹤双拼",
    "ziranma": "Pinyin LM 自然码",
    "microsoft": "Pinyin LM 微软双拼",
    "sogou": "Pinyin LM 搜狗双拼",
}
_WRITTEN_BY = (
    "# Written by `pinyin-lm export --rime`. Put your changes in a .custom.yaml beside it.\n"
)
_ABOUT_DEFAULT = """\
# This lets the folder serve on its own, where Rime has no settings. Do not copy it over yours.
# Its version is 0, so Rime sets it aside wherever it has a stock one.
"""
_FULL_SPELLINGS = [
    "derive/^([nl])ve$/$1ue/",
    "derive/^([jqxy])u/$1v/",
    "abbrev/^([a-z]).+$/$1/",
    "abbrev/^([zcs]h).+$/$1/",
]
_MARKS = dict(zip(",.?!:;\\()[]<>$", "，。？！：；、（）【】《》￥")) | {"^": "……", "_": "——"}
_PAIRED_MARKS = {'"': "“”", "'": "‘’"}


def schema_id(scheme: str) -> str:
    return NAME if scheme == "pinyin" else f"{NAME}_{scheme}"


def dictionary(entries: Iterable[tuple[str, str, float]]) -> Iterator[str]:
    """From each word's text, syllables and weight."""
    header = {"name": NAME, "version": __version__, "sort": "by_weight"}
    yield f"{_WRITTEN_BY}---\n{_as_yaml(header)}...\n"
    for text, syllables, weight in entries:
        yield f"{text}\t{syllables}\t{weight:.4g}\n"


def schema(scheme: str, syllables: Sequence[str], settings: RimeSettings) -> str:
    penalty = round(settings.word_bonus - settings.lead_over_learned, 3)
    content = {
        "schema": {"schema_id": schema_id(scheme), "name": TITLES[scheme], "version": __version__},
        "switches": [
            {"name": "ascii_mode", "reset": 0, "states": ["中文", "西文"]},
            {"name": "full_shape", "states": ["半角", "全角"]},
            {"name": "ascii_punct", "states": ["。，", "．，"]},
            {"name": "traditionalization", "states": ["简体", "繁體"]},
        ],
        "engine": {
            "processors": [
                "ascii_composer",
                "recognizer",
                "key_binder",
                "speller",
                "punctuator",
                "selector",
                "navigator",
                "express_editor",
            ],
            "segmentors": [
                "ascii_segmentor",
                "matcher",
                "abc_segmentor",
                "punct_segmentor",
                "fallback_segmentor",
            ],
            "translators": ["punct_translator", "script_translator"],
            "filters": ["simplifier@traditionalize", "uniquifier"],
        },
        "speller": _speller(scheme, syllables),
        "translator": {
            "dictionary": NAME,
            "prism": schema_id(scheme),
            "contextual_suggestions": True,
            "max_homophones": settings.max_homophones,
        },
        "grammar": {
            "language": NAME,
            "collocation_min_length": 2,
            "collocation_max_length": LONGEST_KEY,
            "collocation_penalty": penalty,
            "non_collocation_penalty": penalty,
        },
        "traditionalize": {"option_name": "traditionalization", "opencc_config": "s2t.json"},
        # The user's own. Marks of ours could not be merged with those that they give as lists.
        "punctuator": {"import_preset": "default"},
        "recognizer": {"import_preset": "default"},
        "key_binder": {
            "import_preset": "default",
            "bindings": [
                {"when": "always", "accept": "Control+Shift+F", "toggle": "traditionalization"}
            ],
        },
    }
    return _WRITTEN_BY + _as_yaml(content)


def default_settings() -> str:
    pages = (("minus", "Page_Up"), ("equal", "Page_Down"))
    content = {
        "config_version": "0",
        "schema_list": [{"schema": NAME}],
        "punctuator": {"half_shape": _punctuation(), "full_shape": _punctuation()},
        "recognizer": {"patterns": {}},
        "key_binder": {
            "bindings": [{"when": "has_menu", "accept": a, "send": b} for a, b in pages]
        },
    }
    return _ABOUT_DEFAULT + _as_yaml(content)


def _punctuation() -> dict[str, Any]:
    single = {key: {"commit": mark} for key, mark in _MARKS.items()}
    paired = {key: {"pair": list(marks)} for key, marks in _PAIRED_MARKS.items()}
    return single | paired


def _speller(scheme: str, syllables: Sequence[str]) -> dict[str, Any]:
    letters = string.ascii_lowercase
    if scheme == "pinyin":
        return {"alphabet": letters, "delimiter": " '", "algebra": _FULL_SPELLINGS}
    spell = scheme_named(scheme).spell
    spellings = [(syllable, keys) for syllable in syllables for keys in spell(syllable)]
    # The keys are capitals at first, so that no later rule takes them for pinyin.
    algebra = [f"derive/^{syllable}$/{keys.upper()}/" for syllable, keys in spellings]
    algebra += ["erase/^[a-z]+$/", f"xlit/{letters.upper()}/{letters}/", "abbrev/^(.).+$/$1/"]
    has_semicolon = any(";" in keys for _, keys in spellings)
    return {
        "alphabet": letters + ";" * has_semicolon,
        "initials": letters,
        "delimiter": " '",
        "algebra": algebra,
    }


def _as_yaml(content: dict[str, Any]) -> str:
    return yaml.safe_dump(content, allow_unicode=True, sort_keys=False)
