"""Input methods' files that we do not read. Each is refused by name, with the way to get text."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from pinyin_lm.errors import InputError

_CONVERT = "convert it to Rime's text format with imewlconverter (深蓝词库转换)"
_EXPORT_FROM_RIME = "export it with `rime_dict_manager --export NAME words.txt`"
_HEAD_BYTES = 1024
# Text in a one-byte or multi-byte encoding has none of these. UTF-16 may.
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19]")
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")


class _Kind(NamedTuple):
    what: str
    remedy: str
    magics: tuple[bytes, ...] = ()
    endings: tuple[str, ...] = ()


_KINDS = (
    _Kind("a backup of Sogou's user dictionary (.bin)", _CONVERT, (b"SGPU",)),
    _Kind(
        "QQ Pinyin's older dictionary format (.qpyd)",
        f"download the list as .qcel, or {_CONVERT}",
        endings=(".qpyd",),
    ),
    _Kind("a Baidu dictionary (.bdict or .bcd)", _CONVERT, endings=(".bdict", ".bcd")),
    _Kind("a Ziguang (Huayu) dictionary (.uwl)", _CONVERT, endings=(".uwl",)),
    _Kind("a file of Microsoft Pinyin's user-defined phrases", _CONVERT, (b"mschxudp",), (".lex",)),
    _Kind("a file of Microsoft Pinyin's learned words", _CONVERT, (b"\x55\xaa\x88\x81",)),
    _Kind(
        "a compiled dictionary of libime (fcitx5)",
        "export it with `libime_pinyindict -d FILE words.txt`",
        (b"\x00\x0f\xc6\x13",),
    ),
    _Kind(
        "a file that Rime compiled",
        "import the .dict.yaml that it was built from",
        (b"Rime::",),
    ),
    _Kind("part of a Rime user database", _EXPORT_FROM_RIME, endings=(".ldb", ".kct")),
    _Kind(
        "an SQLite database",
        "export its words as text; for a pinyin-lm profile, use `pinyin-lm words export`",
        (b"SQLite format 3\0",),
    ),
    _Kind(
        "an Apple property list", "save its phrases as a CSV of word and shortcut", (b"bplist0",)
    ),
)


def refuse_folder(name: str) -> InputError:
    """The error for a folder that was given as a list."""
    if name.rstrip(os.sep).endswith(".userdb"):
        return InputError(f"{name}: this is a Rime user database; {_EXPORT_FROM_RIME}")
    return InputError(f"{name}: this is a folder; name the word list inside it")


def refuse_known(data: bytes, name: str) -> None:
    """Raise if the file's first bytes, or the name of a file that is no text, give it away."""
    is_binary = looks_binary(data)
    for kind in _KINDS:
        if data.startswith(kind.magics) or (is_binary and name.lower().endswith(kind.endings)):
            raise InputError(f"{name}: this is {kind.what}, which we do not read; {kind.remedy}")


def refuse_unknown(name: str) -> InputError:
    """The error for any other binary file."""
    return InputError(
        f"{name}: this is a binary file in a format that we do not read; export the words as text "
        f"from the program that made it, or {_CONVERT}. If it is text, name its --encoding"
    )


def looks_binary(data: bytes) -> bool:
    return not data.startswith(_UTF16_MARKS) and bool(_CONTROL_BYTES.search(data[:_HEAD_BYTES]))
