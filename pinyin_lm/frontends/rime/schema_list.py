"""Adding a schema to the list in default.custom.yaml, and taking it out again.

The file is the user's, so only whole lines are added, each with a mark. A YAML library would write
the rest anew and lose its comments. The parser shows where the lines go, and checks the result.
"""

from __future__ import annotations

import copy
import re
from typing import Any

import yaml

from pinyin_lm.errors import InputError, at

_MARK = "  # added by pinyin-lm"
_MARKED_LINE = re.compile(f"(?m)^.*{_MARK}\r?\n")
_BYTE_ORDER_MARK = "\ufeff"
_WHOLE_LIST = "schema_list"
# Rime applies a patch's keys in sorted order, so this follows any that sets the whole list.
_APPENDED = "schema_list/+"


def without_schema(text: str) -> str:
    start = _BYTE_ORDER_MARK * text.startswith(_BYTE_ORDER_MARK)
    return start + _MARKED_LINE.sub("", text[len(start) :])


def with_schema(text: str, schema: str, name: str) -> str:
    """Any schema that was added before gives way. `name` is the file's, for messages."""
    start = _BYTE_ORDER_MARK * text.startswith(_BYTE_ORDER_MARK)
    text = without_schema(text)[len(start) :]
    entry = {"schema": schema}
    try:
        expected = copy.deepcopy(yaml.safe_load(text)) or {}
    except yaml.YAMLError as error:
        line = getattr(getattr(error, "problem_mark", None), "line", 0) + 1
        raise at(
            name, line, "not valid YAML; Rime cannot read it either, so mend it first"
        ) from None
    try:
        patch = expected["patch"] = expected.get("patch") or {}
        if entry in [*(patch.get(_WHOLE_LIST) or ()), *(patch.get(_APPENDED) or ())]:
            return start + text
        patch[_APPENDED] = [entry, *(patch.get(_APPENDED) or ())]
        edited = _edited(text, schema)
        is_as_meant = yaml.safe_load(edited) == expected
    except (yaml.YAMLError, AttributeError, TypeError):
        is_as_meant = False
    if not is_as_meant:
        raise InputError(
            f"{name}: its layout is too unusual to edit safely; under `patch`, add "
            f'"{_APPENDED}": [{{schema: {schema}}}] yourself, and run this again'
        )
    return start + edited


def _edited(text: str, schema: str) -> str:
    line_end = "\r\n" if "\r\n" in text else "\n"
    lines = text.split("\n")
    if lines[-1]:
        lines[-1:] = [lines[-1] + line_end[:-1], ""]
    item = f"- schema: {schema}"
    patch_key, patch = _member(yaml.compose(text), "patch")
    list_key, items = _member(patch, _APPENDED)
    if list_key and items.value:
        place, added = list_key.start_mark.line + 1, [" " * items.start_mark.column + item]
    elif patch_key:
        indent = " " * (patch.start_mark.column if isinstance(patch, yaml.MappingNode) else 2)
        place, added = patch_key.start_mark.line + 1, [f"{indent}{_APPENDED}:", f"{indent}  {item}"]
    else:
        place, added = len(lines) - 1, ["patch:", f"  {_APPENDED}:", f"    {item}"]
    # The user may put settings of their own under `patch`, so its line has no mark, and stays.
    marked = [line + _MARK * (line != "patch:") + line_end[:-1] for line in added]
    return "\n".join([*lines[:place], *marked, *lines[place:]])


def _member(mapping: Any, name: str) -> tuple[Any, Any]:
    """The nodes of a key and of its value, or two Nones."""
    pairs = mapping.value if isinstance(mapping, yaml.MappingNode) else ()
    return next(((key, value) for key, value in pairs if key.value == name), (None, None))
