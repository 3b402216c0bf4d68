"""The layout of Rime's tables: a .dict.yaml, a plain table, or a snapshot of a user dictionary."""

from __future__ import annotations

import json
import os
import re
import warnings
from typing import Any

from pinyin_lm.errors import InputError, InputWarning, at, excerpt
from pinyin_lm.files.reading import Path

NO_COMMENT = "# no comment"  # after this line, a # starts a word
_USUAL_COLUMNS = ["text", "code", "weight"]
_SNAPSHOT_COLUMNS = ["code", "text", "uses"]
_SNAPSHOT_ROW = re.compile(r"[^\t#]+\t[^\t]+\tc=")
_ENDING = ".dict.yaml"


def is_rime(lines: list[str], name: str) -> bool:
    """Whether a file bears one of Rime's marks. A plain table may have none."""
    return name.endswith(".yaml") or any(
        line.rstrip() in ("---", "...")
        or line.startswith("#@/db_type")
        or _SNAPSHOT_ROW.match(line)
        for line in lines
    )


def read_header(lines: list[str], name: str) -> tuple[list[str], int]:
    """The columns, and where the rows start."""
    end = next((number for number, line in enumerate(lines) if line.rstrip() == "..."), None)
    if end is None:
        if any(line.rstrip() == "---" for line in lines):
            raise InputError(f"{name}: the YAML header has no line ... to end it")
        return _SNAPSHOT_COLUMNS if any(map(_SNAPSHOT_ROW.match, lines)) else _USUAL_COLUMNS, 0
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


def _settings(header: list[str], name: str) -> dict[str, Any]:
    """As nodes: nothing is constructed, and no alias is expanded."""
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
