"""Detecting a file's encoding. Where the text does not show it, the file is refused."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from pinyin_lm.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_LEGACY = ("gb18030", "cp950")  # supersets of GBK and of Big5
_WIDE = ("utf-16-le", "utf-16-be")
_NEIGHBOURS = ("euc_kr", "euc_jp", "shift_jis")  # their bytes can pass for Chinese
_SAMPLE_BYTES = 1 << 16
# By hand: text in its right encoding is nearly all common characters, and in a wrong one is not.
_LEAST_COMMON_SHARE = 0.7
_CLEAR_LEAD = 0.15
_ENOUGH_FOR_STATISTICS = 100  # characters
# A word or two of GBK can be valid UTF-8, as letters of scripts that this text hardly has.
_ODD_SCRIPTS = re.compile("[\x00-\x7f]*(?:[\u0262-\u07ff][\x00-\x7f]*){2,8}")
# Big5 has characters for these bytes too, but no text has only those.
_PINYIN_ONLY = re.compile("[\x01-\x7fāáǎàēéěèêīíǐìōóǒòūúǔùǖǘǚǜü，。！？、：；“”‘’（）《》…　]+")
_REMEDY = "save it as UTF-8, or name its encoding, as in --encoding gb18030"


class Decoder:
    """Decodes a stream. Until its first byte beyond ASCII, any encoding will do.

    If `exact`, byte-order marks stay in the text, so that `encoding` gives the same bytes again.
    """

    def __init__(self, encoding: str | None, exact: bool = False) -> None:
        try:
            "a".encode(encoding or "ascii")  # also refuses codecs that are not for text
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {encoding!r}; try utf-8, gb18030 or big5") from None
        self._encoding = encoding
        self._started = False
        self._exact = exact
        self._decoder: codecs.IncrementalDecoder | None = None

    @property
    def encoding(self) -> str:
        return self._encoding or "utf-8"

    def decode(self, chunk: bytes) -> tuple[str, str | None]:
        """The text up to the first fault, and that fault. An empty chunk ends the stream."""
        is_first = not self._started
        self._started = True
        if self._decoder is None:
            marked = (
                name for mark, name in _BYTE_ORDER_MARKS if is_first and chunk.startswith(mark)
            )
            self._encoding = next(marked, self._encoding)
            if self._encoding is None and chunk.isascii() and b"\0" not in chunk:
                return chunk.decode(), None
            if self._encoding is None:
                found = _possible_encodings(chunk, is_first)
                if len(found) > 1:
                    flags = " or ".join(
                        f"--encoding {name.replace('cp950', 'big5')}" for name in found
                    )
                    before = re.split(b"[\0\x80-\xff]", chunk, maxsplit=1)[0].decode()
                    return before, f"its encoding cannot be detected from the text; say {flags}"
                self._encoding = found[0] if found else "utf-8"
            if self._exact:  # these would write a mark of their own
                name = codecs.lookup(self._encoding).name.removesuffix("-sig")
                self._encoding = name + "-le" * (name in ("utf-16", "utf-32"))
            self._decoder = codecs.getincrementaldecoder(self._encoding)()
        text, fault = self._strictly(self._decoder, chunk)
        if "\0" in text:
            return text[: text.index("\0")], f"holds a NUL byte, so it is not plain text; {_REMEDY}"
        # Files that were joined end to end keep their byte-order marks.
        return text if self._exact else text.replace("\ufeff", ""), fault

    def _strictly(self, decoder: codecs.IncrementalDecoder, chunk: bytes) -> tuple[str, str | None]:
        state = decoder.getstate()
        try:
            return decoder.decode(chunk, final=not chunk), None
        except UnicodeError as error:
            text = ""
            if isinstance(error, UnicodeDecodeError):
                decoder.setstate(state)
                with suppress(UnicodeError):
                    text = decoder.decode(
                        chunk[: max(len(chunk) - (len(error.object) - error.start), 0)]
                    )
        name = re.sub("-(SIG|LE|BE)$", "", self.encoding.upper())
        return text, f"not valid {name} text; {_REMEDY}"


def _decoded(sample: bytes, encoding: str, errors: str = "strict") -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)(errors).decode(sample)
    except UnicodeError:
        return None


def _possible_encodings(chunk: bytes, is_first: bool) -> list[str]:
    """One if it is clear, several if it is ambiguous, and none if it is no encoding of ours."""
    if b"\0" not in chunk and (text := _decoded(chunk, "utf-8")) is not None:
        is_odd = len(chunk) < 1000 and _ODD_SCRIPTS.fullmatch(text) and _decoded(chunk, "gb2312")
        return (
            ["utf-8", "gb18030"]
            if is_odd and _common_share(chunk.decode("gb2312", "ignore"), "gb18030") == 1
            else ["utf-8"]
        )
    if chunk.isascii() and b"\n" in chunk and not re.search(b"\0\n|\n\0", chunk):
        return ["utf-8"]  # with a stray NUL: in UTF-16 one would stand beside each line end
    start = next(re.finditer(b"[\0\x80-\xff]", chunk)).start() & ~1
    sample = chunk[start : start + _SAMPLE_BYTES]
    loose = _decoded(sample, "utf-8", "replace") or ""
    if len(re.findall("[\x80-\ufffc]", loose)) > 2 * loose.count("\ufffd"):
        return ["utf-8"]  # with a few bad bytes, which get their line number
    if _PINYIN_ONLY.fullmatch(_decoded(sample, "gb18030") or "") and re.search(b"[a-z]", chunk):
        return ["gb18030"]
    names = (*(() if b"\0" in sample else _LEGACY), *(_WIDE if is_first else ()))
    shares = {n: _common_share(text, n) for n in names if (text := _decoded(sample, n, "replace"))}
    best = max(shares.values(), default=0)
    found = [
        name
        for name, share in shares.items()
        if share >= max(best - _CLEAR_LEAD, _LEAST_COMMON_SHARE)
    ]
    # UTF-16 without a NUL has no line end and no space, so it is the less likely.
    found = [name for name in found if name in _LEGACY] or [
        name for name in found if b"\0" in sample or best == 1
    ]
    if found and len(re.findall(b"[\x80-\xff]", sample)) >= _ENOUGH_FOR_STATISTICS:
        return _by_statistics(sample, found)
    return found


def _common_share(text: str, encoding: str) -> float:
    """The share of characters that are common in simplified or traditional text."""

    def is_common(character: str) -> bool:
        if character.isascii():
            return character.isprintable() or character in "\t\r\n"
        simplified, traditional = (character.encode(name, "ignore") for name in ("gb2312", "big5"))
        # Big5 has rare characters in the rows where GBK has common ones, so they must not count.
        in_gb = (
            b"\xa1" <= simplified < b"\xa4"
            or b"\xa8" <= simplified < b"\xa9"
            or b"\xb0" <= simplified < b"\xd8"
        )
        return (in_gb and encoding != "cp950") or b"\xa1" <= traditional < b"\xc7"

    judged = [c for c in text if encoding in _WIDE or not c.isascii()][:2000]
    return sum(map(is_common, judged)) / max(len(judged), 1)


def _by_statistics(sample: bytes, found: list[str]) -> list[str]:
    from charset_normalizer import from_bytes

    whole_lines = sample[: sample.rfind(b"\n") + 1] or sample
    if found[0] in _WIDE:
        return found
    best = from_bytes(whole_lines, cp_isolation=[*found, *_NEIGHBOURS]).best()
    if best is None or not best.coherence:
        return found
    return [best.encoding] if best.encoding in found else [*found, best.encoding]
