"""Rime's tables: a .dict.yaml, a user dictionary's export or snapshot, and custom_phrase.txt.

All have rows of cells with tabs between them. In a dictionary the code is a word's reading. In a
table of phrases it is any keys, and the text comes first among their candidates.
"""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files.reading import Path
from pinyin_lm.pinyin.word_lists.rows import (
    Listing,
    Row,
    content_lines,
    parse_count,
    parse_lines,
    parse_number,
    tab_cells,
    weight_of_count,
)

_USUAL_COLUMNS = ["text", "code", "weight"]
_SNAPSHOT_COLUMNS = ["code", "text", "uses"]
_SNAPSHOT_ROW = re.compile(r"[^\t#]+\t[^\t]+\tc=")
_USER_DICTIONARY_MARK = re.compile(r"# Rime user dictionary|#@/db_type\W+userdb")
_PHRASE_TABLE_MARK = re.compile(r"# Rime table|#@/db_type\W+tabledb")
_HEADER_SETTING = re.compile(r"(?:name|version|columns|sort|import_tables) *:")
_ENDING = ".dict.yaml"


def has_yaml_header(lines: Sequence[str]) -> bool:
    """Whether the file starts as a .dict.yaml does. A rule or an ellipsis is no header."""
    _, first_line = next(content_lines(lines), (0, ""))
    starts_header = first_line.rstrip() == "---"
    ends_header = _header_end(lines) is not None
    has_settings = (starts_header or ends_header) and any(map(_HEADER_SETTING.match, lines))
    return has_settings or (starts_header and ends_header)


def is_user_dictionary(lines: Sequence[str]) -> bool:
    """Whether it is an export or a snapshot of what Rime has learned."""
    return any(_USER_DICTIONARY_MARK.match(line) or _SNAPSHOT_ROW.match(line) for line in lines)


def is_phrase_table(lines: Sequence[str], name: str) -> bool:
    """Whether its name or a comment marks it as a table such as custom_phrase.txt."""
    is_named_so = os.path.basename(name).lower().startswith("custom_phrase")
    return is_named_so or any(map(_PHRASE_TABLE_MARK.match, lines))


def parse_dictionary(lines: Sequence[str], name: str) -> Listing:
    columns, start = _USUAL_COLUMNS, 0
    if has_yaml_header(lines):
        description = "Rime dictionary"
        columns, start = _read_header(lines, name)
    elif any(map(_SNAPSHOT_ROW.match, lines)):
        description, columns = "Rime user dictionary snapshot", _SNAPSHOT_COLUMNS
    else:
        description = "Rime user dictionary export" if is_user_dictionary(lines) else "Rime table"
    rows = parse_lines(content_lines(lines, start), partial(_parse_row, columns))
    return Listing(description, rows)


def parse_phrases(lines: Sequence[str], name: str) -> Listing:
    rows = [
        row if " " in row.code else row._replace(is_shortcut=True, position=1)
        for row in parse_dictionary(lines, name).rows
    ]
    return Listing("Rime table of phrases", rows)


def _parse_row(columns: list[str], number: int, line: str) -> Row:
    cells = dict(zip(columns, tab_cells(line, len(columns))))
    row = Row(number, cells["text"], cells.get("code", ""))
    weight = cells.get("weight", "")
    if uses := cells.get("uses"):  # as in c=3 d=1.5 t=20, where c counts commits
        commits = parse_number(uses.split()[0].removeprefix("c="))
        return row._replace(weight=weight_of_count(max(commits, 0)), is_disabled=commits < 0)
    return row._replace(weight=parse_count(weight))


def _header_end(lines: Sequence[str]) -> int | None:
    return next((index for index, line in enumerate(lines) if line.rstrip() == "..."), None)


def _read_header(lines: Sequence[str], name: str) -> tuple[list[str], int]:
    """The columns, and where the rows start."""
    end = _header_end(lines)
    if end is None:
        raise InputError(f"{name}: the YAML header has no line ... to end it")
    settings = _settings(lines[:end], name)
    if tables := _names(settings.get("import_tables")):
        listed = excerpt(", ".join(table + _ENDING for table in tables), 400)
        message = f"{name}: its import_tables are not followed; give them one by one: {listed}"
        warnings.warn(message, InputWarning, stacklevel=2)
    node = settings.get("columns")
    if node is None or node.tag.endswith(":null"):
        return _USUAL_COLUMNS, end + 1
    if "text" not in (columns := _names(node)):
        raise at(name, node.start_mark.line + 1, "columns must be a list that includes text")
    return columns, end + 1


def _settings(header: Sequence[str], name: str) -> dict[str, Any]:
    """The header's values as YAML nodes: nothing is constructed, and no alias is expanded."""
    import yaml

    try:
        # Rime takes a tab after a value or a colon, and PyYAML does not.
        tree = yaml.compose("\n".join(header).replace("\t", " "), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        raise at(name, mark.line + 1 if mark else 1, "the YAML header cannot be read") from None
    pairs = tree.value if isinstance(tree, yaml.MappingNode) else []
    return {key.value: value for key, value in pairs if key.id == "scalar"}


def _names(node: Any) -> list[str]:
    items = node.value if node is not None and node.id == "sequence" else []
    return [item.value if item.id == "scalar" else "" for item in items]


def header_lines(path: Path) -> list[str]:
    """Rime looks for the rows in the file that `name` names, so the two must agree."""
    file = os.path.basename(path)
    name = file.removesuffix(_ENDING) if file.endswith(_ENDING) else "pinyin_lm"
    quoted = json.dumps(name.encode(errors="replace").decode(), ensure_ascii=False)
    return ["---", f"name: {quoted}", 'version: "1"', "sort: by_weight", "..."]
