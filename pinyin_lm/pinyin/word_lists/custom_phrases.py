"""Files of custom phrases: `keys,position=text` for fcitx5 and Sogou, `keys=position,text` for QQ.

Comments start with ; or #. A negative position turns a phrase off. If nothing follows the
position, the text is all the lines up to the next phrase, even those that look like comments.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.errors import excerpt
from pinyin_lm.pinyin.word_lists.libime import unescape
from pinyin_lm.pinyin.word_lists.rows import Listing, Row

COMMENT_MARKS = (";", "#")

_PHRASE_LINE = re.compile(
    r"(?P<keys>[A-Za-z]+)(?:,(?P<position>-?\d{1,9})=|=(?P<qq_position>-?\d{1,9}),)(?P<text>.*)"
)
_VARIABLE = re.compile(r"\$[A-Za-z_{(]")


def is_phrase_line(line: str) -> bool:
    return _PHRASE_LINE.match(line) is not None


def parse(lines: Sequence[str], name: str) -> Listing:
    rows = []
    index = 0
    while index < len(lines):
        line = lines[index]
        index += 1
        number = index
        if found := _PHRASE_LINE.match(line):
            text = _unquoted(found["text"].rstrip())
            if not text:
                while index < len(lines) and not is_phrase_line(lines[index]):
                    index += 1
                text = "\n".join(lines[number:index]).rstrip()
            position = int(found["position"] or found["qq_position"])
            rows.append(_phrase_row(number, found["keys"], position, text))
        elif line.strip() and not line.lstrip().startswith(COMMENT_MARKS):
            fault = f"expected keys,position=text, but found {excerpt(line)}"
            rows.append(Row(number, "", fault=fault))
    return Listing("custom phrases of fcitx5, Sogou or QQ", rows)


def _unquoted(text: str) -> str:
    is_quoted = len(text) >= 2 and text[0] == text[-1] == '"'
    return unescape(text[1:-1]) if is_quoted else text


def _phrase_row(number: int, keys: str, position: int, text: str) -> Row:
    row = Row(number, text, keys, is_shortcut=True, position=position, is_disabled=position < 0)
    if position == 0:
        return row._replace(fault="0 is not a position; the first candidate is 1")
    if text.startswith("#"):  # a template, in which $$ stands for a dollar sign
        if _VARIABLE.search(text.replace("$$", "")):
            return row._replace(fault=f"{excerpt(text)} has variables, and a phrase is fixed text")
        return row._replace(text=text[1:].replace("$$", "$"))
    return row
