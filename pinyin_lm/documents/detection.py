"""Which format a file has, and the parser for it.

Most formats open with a signature. Plain text, Markdown and Kaldi text have none, so the whole
file decides among them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from pathlib import PurePath

from pinyin_lm.documents import signs
from pinyin_lm.documents.cues import CueScanner, LineKind, subtitle_format
from pinyin_lm.documents.json_text import IMAGE_NAME, JsonParser
from pinyin_lm.documents.ocr import AltoParser, HocrParser, TesseractParser
from pinyin_lm.documents.parser import CHINESE, DocumentParser, FormatError, MappedText
from pinyin_lm.documents.plain import KaldiParser, PlainTextParser
from pinyin_lm.documents.subtitles import AssParser, CueParser
from pinyin_lm.errors import InputError

START_CHARACTERS = 1 << 16  # a signature lies within these
SAMPLE_CHARACTERS = 1 << 22  # of a longer file, only these are held in memory to decide

# The parsers of Markdown and JSON take arguments; see `new_parser`.
_PARSERS: dict[str, Callable[[], DocumentParser]] = {
    "text": PlainTextParser,
    "srt": lambda: CueParser("srt"),
    "vtt": lambda: CueParser("vtt"),
    "ass": AssParser,
    "tesseract": TesseractParser,
    "alto": AltoParser,
    "hocr": HocrParser,
    "kaldi": KaldiParser,
}
FORMATS = (*_PARSERS, "markdown", "json")
_PROSE_SUFFIXES = {
    ".txt": "text",
    ".text": "text",
    ".md": "markdown",
    ".markdown": "markdown",
    ".srt": "srt",
    ".vtt": "vtt",
    ".ass": "ass",
    ".ssa": "ass",
}
_SUFFIXES = _PROSE_SUFFIXES | dict.fromkeys((".json", ".jsonl", ".ndjson"), "json")
_COMPRESSION_SUFFIX = re.compile(r"\.(?:gz|xz|bz2)$")

_JSON_OBJECT = r'\{\s*(?:"|\}\s*(?:[,\]{]|\Z)|\Z)'
_JSON_ARRAY = rf'(?:\[\s*)+(?:{_JSON_OBJECT}|"[^"\n]*"\s*[,\]]|null|\]\s*(?:[,\[\]]|\Z)|\Z)'
_JSON_BOX = r"\[\s*(?:\[\s*)+-?[\d.]+\s*,"
_SIGNATURES = {
    "ass": r"(?i:\[(?:Script Info|Events)\]|Dialogue:[^,\n]*,\d+:\d\d)",
    "tesseract": r"level\tpage_num\t",
    "json": rf"(?:{IMAGE_NAME})?(?:{_JSON_OBJECT}|{_JSON_ARRAY}|{_JSON_BOX})",
    "alto": r"(?=<)(?s:.*?)<(?:\w+:)?alto[\s>]",
    "hocr": r"""(?=<)(?s:.*?)class\s*=\s*["']?ocrx?_""",
}
# XML, HTML, RTF, and the printed form of Python's values.
_UNSUPPORTED = re.compile(r"(?i:<\?xml|<!DOCTYPE|<html|\{\\rtf)|\[?\{\s*'|\[?\(\[\[")

_ASCII_ID = re.compile(r"(?=\S*[\d_])[!-~]+")
_CHINESE_ID = re.compile(r"[\w.-]+[_-][\w.-]*\d|[\w./\\-]+\.(?:wav|flac|mp3|m4a|ogg|opus|pcm)")
_FEWEST_NUMBERED_UTTERANCES = 5


def has_prose_suffix(name: str) -> bool:
    """Whether a file's name says that it is text, Markdown or subtitles."""
    return PurePath(name).suffix.lower() in _PROSE_SUFFIXES


def requested_format(format: str | None, field: str | None) -> str | None:
    """The format that the user's options name, if they do."""
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    if field is not None and format not in (None, "json"):
        raise InputError(f"only JSON has fields, and the format is {format}")
    return format if field is None else "json"


def new_parser(format: str, field: str | None, anchors: Collection[str]) -> DocumentParser:
    if format == "json":
        return JsonParser(field)
    if format == "markdown":
        from pinyin_lm.documents.markdown import MarkdownParser  # markdown-it is slow to load

        return MarkdownParser(anchors)
    return _PARSERS[format]()


def detect(text: str, name: str, is_complete: bool, is_waiting: bool = False) -> str | None:
    """The format of a file that begins with the text, or None if more of it is needed."""
    named = _SUFFIXES.get(PurePath(_COMPRESSION_SUFFIX.sub("", name.lower())).suffix)
    if named == "markdown":
        return named
    start = text[:START_CHARACTERS].lstrip("\ufeff \t\r\n")
    if is_waiting and _is_undecided(start):
        return None
    if subtitles := subtitle_format(start):
        return "vtt" if named == "vtt" else subtitles
    for format, signature in _SIGNATURES.items():
        if re.match(signature, start):
            return format
    if _UNSUPPORTED.match(start):
        known = ", ".join(FORMATS)
        raise FormatError(0, f"not a format that we know ({known}); --format text reads any")
    if named == "json" or (named and _holds_subtitles(start, named)):
        return named
    if not (is_complete or is_waiting or len(text) > SAMPLE_CHARACTERS):
        return None
    sample = text[:SAMPLE_CHARACTERS]
    if len(text) > SAMPLE_CHARACTERS:
        sample = sample.rpartition("\n")[0]
    sample = sample.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "")
    if _is_markdown(sample, is_named_text=named == "text"):
        return "markdown"
    return "kaldi" if _is_kaldi(sample) else "text"


def _is_undecided(start: str) -> bool:
    """A number alone may be that of a subtitle, and XML shows its kind only after its prologue."""
    is_prologue = _UNSUPPORTED.match(start) and start.startswith("<")
    shows_kind = any(re.match(_SIGNATURES[format], start) for format in ("alto", "hocr"))
    return not start or start.strip().isdecimal() or bool(is_prologue and not shows_kind)


def _holds_subtitles(start: str, format: str) -> bool:
    """For a file that has the name of subtitles, but not their signature."""
    if format in ("srt", "vtt"):
        return any(line.kind is LineKind.TEXT for line in CueScanner(format).lines(start))
    return format == "ass" and "dialogue:" in start.lower()


def _is_markdown(text: str, is_named_text: bool) -> bool:
    """Refuses a file whose indented Chinese might as well be paragraphs as code."""
    has_heading = signs.HEADING.search(text)
    has_link = signs.LINK.search(text)
    has_fences = len(signs.FENCE.findall(text)) >= 2
    is_clear = has_fences or signs.FRONT_MATTER.match(text) or (has_heading and has_link)
    if is_named_text and not is_clear:
        return False
    if not (is_clear or has_heading or has_link or signs.CODE_OR_TABLE.search(text)):
        return False
    if (is_named_text or not is_clear) and _has_indented_chinese(text):
        raise FormatError(
            0,
            "this may be Markdown, whose indented lines are code, or plain text; "
            "say --format markdown or --format text",
        )
    return True


def _has_indented_chinese(text: str) -> bool:
    from pinyin_lm.documents.markdown import MarkdownParser

    parser = MarkdownParser()
    for _ in parser.parse(MappedText.at(0, text)):
        break  # the blocks are parsed before the first finding
    return parser.has_indented_chinese


def _is_kaldi(text: str) -> bool:
    """Refuses a file in which only some lines begin with ids, if those ids hold Chinese."""
    first_words = [line.split(maxsplit=1)[0] for line in text.split("\n") if line.strip()]
    ids = [word for word in first_words if _ASCII_ID.fullmatch(word) or _CHINESE_ID.fullmatch(word)]
    has_chinese_ids = any(map(CHINESE.search, ids))
    if len(ids) < len(first_words):
        if has_chinese_ids and len(ids) >= 0.8 * len(first_words):
            raise FormatError(
                0,
                "most lines begin with an id, but not all; "
                "say --format kaldi to leave each first word alone, or --format text",
            )
        return False
    if not any(re.search(r"[A-Za-z_]|^0\d", word) for word in ids):
        # Years and the numbers of a list begin lines of prose too.
        is_numbered = all(map(str.isdecimal, ids)) and len(set(ids)) == len(ids)
        return is_numbered and len(ids) >= _FEWEST_NUMBERED_UTTERANCES
    has_text = len(text.split()) > len(first_words)
    return has_text and (has_chinese_ids or len(set(ids)) >= max(2, 0.9 * len(ids)))
