"""jieba's dictionaries, `word [count] [tag]`. A plain list of words is one of these too."""

from __future__ import annotations

from collections.abc import Sequence

from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.pinyin.word_lists.rows import (
    Listing,
    Row,
    content_lines,
    parse_lines,
    parse_number,
    weight_of_count,
)

_TAG_NAMES = """
    a ad ag an b c d df dg e eng f g h i j k l m mg mq n ng nr nrfg nrt ns nt nw nx nz o p q r rg rr
    rz s t tg u ud ug uj ul uv uz v vd vg vi vn vq w x xc y z zg
"""
TAGS = frozenset(_TAG_NAMES.split())  # the usual parts of speech; a dictionary may have others


def parse(lines: Sequence[str], name: str) -> Listing:
    content = list(content_lines(lines))
    has_fields = any(len(line.split()) > 1 for _, line in content)
    description = "jieba dictionary" if has_fields else "plain list"
    return Listing(description, parse_lines(content, _parse_row))


def _parse_row(number: int, line: str) -> Row:
    text, *fields = line.split()
    if not fields:
        return Row(number, text)
    count = None if fields[0].isalpha() else parse_number(fields.pop(0), minimum=0)
    if len(fields) > 1 or not all(tag.isascii() and tag.isalpha() for tag in fields):
        raise InputError(f"expected a word, a count and a tag, but found {excerpt(line)}")
    if count == 0:
        raise InputError(
            f"to jieba, a count of 0 means that {excerpt(text)} is no word; remove the 0 to add it"
        )
    return Row(number, text, weight=weight_of_count(count or 0))
