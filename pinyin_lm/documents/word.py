"""A Word file (.docx), read as plain paragraphs and written again with tracked changes."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime, timezone
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from pinyin_lm.documents.blocks import Edit
from pinyin_lm.documents.parser import MAX_DOCUMENT_CHARACTERS
from pinyin_lm.documents.word_xml import Revisions, WordError, WordPart
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.reading import Path, display_name, opened_bytes

AUTHOR = "pinyin-lm"

_CONTENT_TYPES = "[Content_Types].xml"
# The ends of the content types of the parts that have prose, in the order of reading.
_BODY_TYPES = (
    "wordprocessingml.document.main+xml",
    "wordprocessingml.template.main+xml",
    "ms-word.document.macroEnabled.main+xml",
)
_OTHER_TYPES = tuple(
    f"wordprocessingml.{kind}+xml" for kind in ("footnotes", "endnotes", "header", "footer")
)
_MOST_BYTES = 4 * MAX_DOCUMENT_CHARACTERS  # of all those parts, unpacked
_ARCHIVE_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError, ValueError)


class WordFile:
    """It is used as an `ExactFile` is, but all of its bytes come from `rest`."""

    def __init__(self, path: Path) -> None:
        self.name = display_name(path)
        with opened_bytes(path) as stored:
            self._bytes = stored.read()
        try:
            with zipfile.ZipFile(io.BytesIO(self._bytes)) as archive:
                self._parts = {name: WordPart(archive.read(name)) for name in _prose_parts(archive)}
        except WordError as error:
            raise InputError(f"{self.name}: {error}; save it again as .docx") from None
        except _ARCHIVE_FAULTS as error:
            raise self._damaged(error) from None
        self._edits: list[Edit] = []
        self._patched_length = 0

    def texts(self) -> Iterator[str]:
        """A line for each paragraph: of the body, then of notes, headers and footers."""
        return (part.text for part in self._parts.values() if part.text)

    def code(self) -> str:
        """What `texts` leaves out."""
        return "".join(part.left_out for part in self._parts.values())

    def can_hold(self, text: str) -> bool:
        return True

    def patched(self, text: str, patches: Iterable[tuple[int, int, str]]) -> bytes:
        """Notes the changes to the next text."""
        offset = self._patched_length
        self._edits += (Edit(offset + start, offset + end, new) for start, end, new in patches)
        self._patched_length += len(text)
        return b""

    def rest(self) -> bytes:
        """The whole file. Every member with no change keeps its content."""
        if not self._edits:
            return self._bytes
        changed = dict(self._changed_parts())
        result = io.BytesIO()
        try:
            with (
                zipfile.ZipFile(io.BytesIO(self._bytes)) as old,
                zipfile.ZipFile(result, "w") as new,
            ):
                new.comment = old.comment
                for member in old.infolist():
                    new.writestr(member, changed.get(member.filename) or old.read(member))
        except _ARCHIVE_FAULTS as error:
            raise self._damaged(error) from None
        return result.getvalue()

    def _changed_parts(self) -> Iterator[tuple[str, bytes]]:
        now = datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")
        revisions = Revisions(self._parts.values(), AUTHOR, now)
        offset = 0
        for name, part in self._parts.items():
            span = range(offset, offset + len(part.text))
            edits = [
                Edit(start - offset, end - offset, new)
                for start, end, new in _joined(self._edits)
                if start in span
            ]
            if edits:
                yield name, part.tracked(edits, revisions)
            offset = span.stop

    def _damaged(self, error: Exception) -> InputError:
        cause = f"the Word file is damaged or locked ({error})"
        return InputError(f"{self.name}: {cause}; save it again as .docx")


def has_word_document(path: Path) -> bool:
    """Whether an archive is a Word file, whatever its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            return bool(_prose_parts(archive))
    except (OSError, *_ARCHIVE_FAULTS):
        return False


def _prose_parts(archive: zipfile.ZipFile) -> list[str]:
    members = {member.filename.lower(): member for member in archive.infolist()}
    if archive.getinfo(_CONTENT_TYPES).file_size > _MOST_BYTES:
        raise WordError("its list of parts is far too large")
    try:
        overrides = ElementTree.fromstring(archive.read(_CONTENT_TYPES)).findall("{*}Override")
    except (ParseError, DefusedXmlException, LookupError):
        raise WordError("its list of parts is damaged") from None
    types = {
        each.get("PartName", "").lstrip("/").lower(): each.get("ContentType", "")
        for each in overrides
    }

    def parts_of(endings: Iterable[str]) -> list[zipfile.ZipInfo]:
        names = [name for end in endings for name in sorted(types) if types[name].endswith(end)]
        if lost := [name for name in names if name not in members]:
            raise WordError(f"its part {excerpt(lost[0])} is missing")
        return [members[name] for name in names]

    if not (parts := parts_of(_BODY_TYPES)):
        raise WordError("it is an archive with no Word document in it")
    parts += parts_of(_OTHER_TYPES)
    if sum(part.file_size for part in parts) > _MOST_BYTES:
        raise WordError(f"its text is larger than {_MOST_BYTES // 10**6} MB unpacked")
    return [part.filename for part in parts]


def _joined(edits: Iterable[Edit]) -> list[Edit]:
    """Edits that touch become one, so that a word is one change to accept or reject."""
    found: list[Edit] = []
    for edit in edits:
        if found and found[-1].end == edit.start:
            earlier = found.pop()
            edit = Edit(earlier.start, edit.end, earlier.replacement + edit.replacement)
        found.append(edit)
    return found
