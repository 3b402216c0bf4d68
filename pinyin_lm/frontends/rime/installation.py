"""Writing the schema into a user folder, and removing it. What Rime has learned always stays."""

from __future__ import annotations

import io
import os

from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.in_place import InPlaceEdit
from pinyin_lm.files.reading import Path
from pinyin_lm.frontends.installing import put_file, remove_file
from pinyin_lm.frontends.rime.schema_list import with_schema, without_schema
from pinyin_lm.training.rime.export import export_rime, file_names
from pinyin_lm.training.rime.schemas import TITLES, schema_id

_SETTINGS = "default.custom.yaml"
_EMPTY_SETTINGS = "patch:\n"


def install(model: Path | None, folder: str, scheme: str, max_size: int | None) -> list[str]:
    """Returns the files written."""
    path = os.path.join(folder, _SETTINGS)
    # A file that cannot be edited is refused before anything is written.
    with_schema(_read(path), schema_id(scheme), path)
    written = export_rime(model, folder, max_size=max_size, stands_alone=False, progress=True)
    edit = InPlaceEdit(path) if os.path.exists(path) else None
    content = with_schema(_read(path), schema_id(scheme), path).encode()
    if edit:
        edit.commit(io.BytesIO(content))
    else:
        put_file(path, content)
    return [*written, path]


def uninstall(folder: str) -> list[str]:
    """Returns the files removed."""
    path = os.path.join(folder, _SETTINGS)
    names = file_names()
    if os.path.exists(path):
        edit = InPlaceEdit(path)
        text = _read(path)
        rest = without_schema(text)
        if rest != text and rest == _EMPTY_SETTINGS:
            names.append(_SETTINGS)
        elif rest != text:
            edit.commit(io.BytesIO(rest.encode()))
    compiled = (".schema.yaml", ".prism.bin", ".table.bin", ".reverse.bin")
    names += (os.path.join("build", schema_id(name) + end) for name in TITLES for end in compiled)
    paths = (os.path.join(folder, name) for name in names)
    return [each for each in paths if remove_file(each)]


def _read(path: str) -> str:
    try:
        with open(path, encoding="utf-8", newline="") as file:
            return file.read()
    except FileNotFoundError:
        return ""
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8, which Rime needs; save it as that") from None
    except OSError as error:
        raise from_os(path, "read", error) from None
