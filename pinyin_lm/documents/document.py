"""From the text of a file to its blocks: detect the format, parse, and cut."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator

from pinyin_lm.documents import detection
from pinyin_lm.documents.blocks import BLOCK_CHINESE, MAX_BLOCK_CHARACTERS, Block, Position
from pinyin_lm.documents.parser import (
    Boundary,
    Copy,
    DocumentParser,
    FormatError,
    MappedText,
    Run,
    count_chinese,
)
from pinyin_lm.documents.plain import WordTextParser
from pinyin_lm.errors import at

WORD_FORMAT = "docx"
_PIECE_CHARACTERS = 1 << 16


class Document:
    """One file, read once from start to end.

    `pieces` are its text, cut anywhere: the blocks do not depend on where. An empty piece says that
    the input waits for an answer, so what has come is given at once, and then None.
    `anchors` are those that other Markdown files link to; see `markdown.linked_anchors`.
    """

    def __init__(
        self,
        pieces: Iterable[str],
        name: str,
        *,
        format: str | None = None,
        field: str | None = None,
        anchors: Collection[str] = (),
    ) -> None:
        self.name = name
        self.format = detection.requested_format(format, field)
        self.chinese_read = 0
        self.chinese_left_out = 0  # as code or markup
        self._pieces = pieces
        self._field = field
        self._anchors = anchors
        self._parser: DocumentParser | None = None
        self._unparsed: list[str] = []
        self._line_length = 0
        self._passed_on = ""  # what was answered before the format was known
        # What has been parsed and is in no block yet.
        self._position = Position()
        self._raw = ""
        self._raw_used = 0  # an index, since slicing a large file for each block would be quadratic
        self._runs: list[Run] = []
        self._copies: list[Copy] = []
        self._chinese = 0

    @classmethod
    def of_word_file(cls, paragraphs: Iterable[str], name: str, code: str) -> Document:
        """From the `texts` and the `code` of a `WordFile`."""
        document = cls(paragraphs, name)
        document.format = WORD_FORMAT
        document.chinese_left_out = count_chinese(code)
        document._parser = WordTextParser()
        return document

    @property
    def description(self) -> str:
        """What the file was taken for, once its first block has been read."""
        return self._parser.description if self._parser else "not read yet"

    def blocks(self) -> Iterator[Block | None]:
        """The whole file, in order. A fault is raised after the blocks before it."""
        try:
            yield from self._blocks()
        except FormatError as error:
            pending = self._raw[self._raw_used :] + "".join(self._unparsed)
            line = self._position.after(
                pending[: max(error.offset - self._position.offset, 0)]
            ).line
            raise at(self.name, line, str(error)) from None

    def _blocks(self) -> Iterator[Block | None]:
        length = 0
        next_attempt = detection.START_CHARACTERS
        for piece in self._small_pieces():
            self._unparsed.append(piece)
            length += len(piece)
            is_waiting = not piece
            if not is_waiting and length < next_attempt:
                continue
            text = "".join(self._unparsed)
            if parser := self._parser_for(text, is_waiting=is_waiting, is_complete=False):
                parser.input_is_waiting = is_waiting
                yield from self._parse(parser, text, parser.complete_length(text))
                if is_waiting:
                    yield from self._remainder(parser)
                    yield None
            elif is_waiting and text.isascii():
                yield from self._pass_on(text)
            # Doubling keeps the work linear while nothing can be parsed yet.
            length = sum(map(len, self._unparsed))
            next_attempt = max(_PIECE_CHARACTERS, 2 * length)
            if parser:
                next_attempt = min(next_attempt, parser.max_piece + 1)
        text = "".join(self._unparsed)
        parser = self._parser_for(text, is_waiting=False, is_complete=True)
        assert parser
        parser.input_is_waiting = False
        yield from self._parse(parser, text, len(text))
        yield from self._remainder(parser)

    def _small_pieces(self) -> Iterator[str]:
        for piece in self._pieces:
            for start in range(0, len(piece) or 1, _PIECE_CHARACTERS):
                yield piece[start : start + _PIECE_CHARACTERS]

    def _parser_for(self, text: str, is_waiting: bool, is_complete: bool) -> DocumentParser | None:
        """None until enough of the file has come to detect its format."""
        if self.format is None:
            self.format = detection.detect(
                self._passed_on + text, self.name, is_complete, is_waiting
            )
        if self.format and not self._parser:
            self._parser = detection.new_parser(self.format, self._field, self._anchors)
        return self._parser

    def _pass_on(self, text: str) -> Iterator[Block | None]:
        """Answers an empty line or a number, which shows no format and needs no correction."""
        yield Block(text, self._position, [])
        yield None
        self._position = self._position.after(text)
        self._passed_on += text
        self._unparsed = []

    def _parse(self, parser: DocumentParser, text: str, length: int) -> Iterator[Block]:
        """Parses so much of the unparsed text, and gives each block that becomes full."""
        offset = self._position.offset + len(self._raw) - self._raw_used
        _check_limits(parser, MappedText.at(offset, text), length, self._line_length)
        if not length:
            return
        piece = text[:length]
        line_start = max(piece.rfind("\n"), piece.rfind("\r")) + 1
        self._line_length = length - line_start + (0 if line_start else self._line_length)
        self._raw = self._raw[self._raw_used :] + piece
        self._raw_used = 0
        self._unparsed = [text[length:]]
        for finding in parser.parse(MappedText.at(offset, piece)):
            if isinstance(finding, Run):
                self._runs.append(finding)
                self._chinese += count_chinese(finding.source.text)
            elif isinstance(finding, Copy):
                self._copies.append(finding)
            elif self._is_full(finding):
                yield self._cut(parser, finding.offset - self._position.offset)

    def _is_full(self, boundary: Boundary) -> bool:
        length = boundary.offset - self._position.offset
        return self._chinese >= BLOCK_CHINESE or length >= MAX_BLOCK_CHARACTERS

    def _remainder(self, parser: DocumentParser) -> Iterator[Block]:
        if length := len(self._raw) - self._raw_used:
            yield self._cut(parser, length)

    def _cut(self, parser: DocumentParser, length: int) -> Block:
        raw = self._raw[self._raw_used : self._raw_used + length]
        block = Block(raw, self._position, self._runs, self._copies, parser.keeps_length)
        read = block.chinese_count
        self.chinese_read += read
        self.chinese_left_out += max(parser.count_chinese(raw) - read - len(self._copies), 0)
        self._position = self._position.after(raw)
        self._raw_used += length
        self._runs = []
        self._copies = []
        self._chinese = 0
        return block


def _check_limits(parser: DocumentParser, text: MappedText, length: int, line_so_far: int) -> None:
    """`length` of the text is about to be parsed, and it goes on a line of `line_so_far`."""
    if line_so_far + len(text.text) > parser.max_line:
        for line in text.lines():
            if line_so_far + len(line.text) > parser.max_line:
                cause = f"longer than {parser.max_line:,} characters; split it"
                raise FormatError(line.offsets[0], cause)
            line_so_far = 0
    if len(text.text) - length > parser.max_piece:
        cause = f"more than {parser.max_piece:,} characters in one piece; split it"
        raise FormatError(text.offsets[length], cause)
