"""Reading the bytes of a file that may be compressed, or be a zip archive of several."""

from __future__ import annotations

import io
import zlib
from collections.abc import Iterator
from typing import Any

from pinyin_lm.errors import InputError

ZIP_MAGIC = b"PK\x03\x04"
_READ_BYTES = 1 << 18
_UNPACK = "; unpack it first"
_NOT_TEXT = {
    **dict.fromkeys((b"PINYINLM\1", b"PINYINLM\2"), "a model; name it with --model"),
    b"PINYINCT\1": "a counts file, which only train and count take",
    ZIP_MAGIC: "an archive or a workbook inside another archive" + _UNPACK,
    b"7z\xbc\xaf": "a 7z archive" + _UNPACK,
    b"Rar!\x1a": "a RAR archive" + _UNPACK,
    b"\x28\xb5\x2f\xfd": "compressed with zstd" + _UNPACK,
    b"\xd0\xcf\x11\xe0": "an old or locked Office document; save it as text or xlsx",
    b"%PDF-": "a PDF; save its text first, as pdftotext does",
    b"\x93NUMPY": "a NumPy array, which `ocr` reads only from a plain .npy file",
    b"\x89PNG": "an image, which `ocr` reads only from a plain file",
}


def members(stored: io.BufferedReader, name: str) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Each text in the file, by name: one, or the visible files of an archive in a fixed order."""
    if not stored.peek(4).startswith(ZIP_MAGIC):
        yield name, _chunks(stored, name)
        return
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(stored if stored.seekable() else io.BytesIO(stored.read())) as archive:
            names = sorted(archive.namelist())
            if "[Content_Types].xml" in names:
                raise InputError(f"{name}: this is an Office document; save it as text")
            for member in filter(_is_visible, names):
                with archive.open(member) as packed:
                    inner = f"{name}/{member if member.isprintable() else ascii(member)}"
                    yield inner, _chunks(io.BufferedReader(packed), inner)  # type: ignore[arg-type]
    except (
        zipfile.BadZipFile,
        RuntimeError,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        UnicodeError,
    ) as error:
        raise InputError(
            f"{name}: the archive is damaged or locked ({error}); unpack it first"
        ) from None


def refuse_binary(head: bytes, name: str) -> None:
    """Say what a well-known kind of file is, since advice on its encoding would mislead."""
    kind = next((kind for magic, kind in _NOT_TEXT.items() if head.startswith(magic)), None)
    if head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:257]:
        kind = "a tar archive" + _UNPACK
    if kind:
        raise InputError(f"{name}: text is needed, but this is {kind}")


def is_compressed(path: str) -> bool:
    with open(path, "rb") as stored:
        return _decompressor(stored, stored.peek(10)[:10]) is not None


def _is_visible(member: str) -> bool:
    return not any(part[:1] in ("", ".") or part == "__MACOSX" for part in member.split("/"))


def _chunks(stored: io.BufferedReader, name: str) -> Iterator[bytes]:
    try:
        head = stored.peek(10)[:10]
        if source := _decompressor(stored, head):
            yield from iter(lambda: source.read(_READ_BYTES), b"")
        else:
            yield from iter(lambda: stored.read1(_READ_BYTES), b"")
    except Exception as error:
        # gzip and bz2 report damage as an OSError with no number. The others have own types.
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        raise InputError(f"{name}: the compressed data is damaged or cut short ({error})") from None


def _decompressor(stored: io.BufferedReader, head: bytes) -> Any:
    if head.startswith(b"\x1f\x8b"):
        import gzip

        return gzip.GzipFile(fileobj=stored)
    if head.startswith(b"\xfd7zXZ\x00"):
        import lzma

        return lzma.LZMAFile(stored)
    if head.startswith(b"BZh") and head[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
        import bz2

        return bz2.BZ2File(stored)
    return None
