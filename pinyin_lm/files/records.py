"""Reading a corpus that is JSON Lines, with its text in one field."""

from __future__ import annotations

import json
import re
from typing import Any

from pinyin_lm.errors import InputError, at, excerpt

_WHOLE_JSON = re.compile(r'\s*(\[\s*\{\s*|\{ *\n\s*)"[^"\n]*"\s*:')


def _parsed(line: str) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None


def refuse_json(text: str, name: str, lines_before: int) -> None:
    """JSON read as prose would teach the model its keys, and lose whatever is escaped."""
    first = text.lstrip().partition("\n")[0]
    if _WHOLE_JSON.match(text):
        remedy = "write one object to a line, as `jq -c '.[]'` does, and name its --field"
        raise InputError(f"{name}: this is one JSON document; {remedy}")
    if first.startswith("{") and isinstance(record := _parsed(first), dict) and record:
        fields = ", ".join(
            excerpt(key, 20)
            for key, value in list(record.items())[:20]
            if isinstance(value, (str, list))
        )
        number = lines_before + text.count("\n", 0, text.index("{")) + 1
        raise at(
            name,
            number,
            f"this is JSON Lines; name the field that holds the text with --field ({fields})",
        )


def field_text(line: str, field: str, name: str, number: int) -> str:
    """The field's text, or its list of texts with a line for each."""
    if not line.strip():
        return ""
    record = _parsed(line)
    if not isinstance(record, dict):
        raise at(
            name, number, "not a JSON object, or nested far too deeply; give one object to a line"
        )
    if field not in record:
        raise at(name, number, f"there is no field {excerpt(field)}")
    value = record[field]
    parts = [] if value is None else value if isinstance(value, list) else [value]
    if not all(isinstance(part, str) for part in parts):
        raise at(name, number, f"the field {excerpt(field)} is neither a text nor a list of texts")
    # JSON can escape what a text file cannot hold.
    return "\n".join(parts).encode(errors="replace").decode().replace("\r", "\n").replace("\0", " ")
