"""Patterns that show a text to be Markdown. Detection uses them without loading the parser."""

from __future__ import annotations

import re

_END = r"[ \t]*(?:\r\n?|\n)"
_FIRST_SETTING = rf"(?:#[^\r\n]*{_END})*[\w\"'.\[\]-][^\r\n:=，。]{{0,60}}(?::\s| *=|\]\s)"
_OPENING = rf"\ufeff?(?:---|\+\+\+){_END}(?:(?:{_END})+(?=[a-z_-]+ *[:=]))?"

# YAML or TOML between two rules at the top. A rule that no setting follows is only a rule.
FRONT_MATTER = re.compile(
    rf"{_OPENING}(?={_FIRST_SETTING}).*?[\r\n](?:---|\+\+\+|\.\.\.)(?:{_END}|[ \t]*\Z)", re.DOTALL
)
OPEN_FRONT_MATTER = re.compile(rf"{_OPENING}(?:(?={_FIRST_SETTING})(?:[^\n]+\n)*)?")

FENCE = re.compile(r"^[ >]*(?:```[^`\n]*|~~~[A-Za-z]*) *$", re.MULTILINE)
HEADING = re.compile(r"^#{1,6} +\S", re.MULTILINE)
LINK = re.compile(
    r"\[[^\[\]\n]*\]\([^\s()]*[./#][^()\n]*\)|^\[[^\[\]\n]+\]: +(?:https?://|\.?/|#)", re.MULTILINE
)
CODE_OR_TABLE = re.compile(
    r"`[^`\n]+`|</(?:code|pre|script|style|table)>|<!--[^<>]*-->|^\$\$ *$|\| *:?-{3,}:? *\|",
    re.MULTILINE,
)
