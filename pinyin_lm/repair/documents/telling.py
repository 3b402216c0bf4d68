"""Which form a file is of."""

from __future__ import annotations

import re
from collections.abc import Callable

from pinyin_lm.errors import InputError
from pinyin_lm.repair.documents.form import Form, FormError
from pinyin_lm.repair.documents.markup import Alto, Hocr
from pinyin_lm.repair.documents.prose import Prose
from pinyin_lm.repair.documents.records import NAMED_LINE, Records
from pinyin_lm.repair.documents.rows import Utterances, Words
from pinyin_lm.repair.documents.subtitles import TIMES, Cues, Dialogues
from pinyin_lm.text.utterances import begin_with_ids

_FORMS: dict[str, Callable[[], Form]] = {
    "text": lambda: Prose(markdown=False),
    "markdown": lambda: Prose(markdown=True),
    "srt": Cues,
    "vtt": Cues,
    "ass": Dialogues,
    "json": lambda: Records(None),
    "tesseract": Words,
    "alto": Alto,
    "hocr": Hocr,
    "kaldi": Utterances,
}
FORMATS = tuple(_FORMS)
# The first that is found at the start of a file decides. None is a form that we do not know.
_SIGNS = (
    ("vtt", "WEBVTT"),
    ("srt", rf"(?:\d+\s+)?[\d:：]*{TIMES.pattern}"),
    ("ass", r"(?i:\[(?:Script Info|Events)\]|Dialogue:)"),
    ("tesseract", r"level\tpage_num\t"),
    ("json", rf"""\{{\s*(?:["}}]|\Z)|\[\s*(?:[{{"\]]|\[\s*[\[{{\d\]]|null|\Z)|{NAMED_LINE}"""),
    ("alto", r"(?=<)(?s:.*?)<(?:\w+:)?alto[\s>]"),
    ("hocr", r"""(?=<)(?s:.*?)class\s*=\s*["']?ocrx?_"""),
    (None, r"(?i:<\?xml|<!DOCTYPE|<html|\{\\rtf)|\{\s*'|\[?\(\[\["),
)
_MARKDOWN = re.compile(r"^(?:#{1,6} |```)|\]\(|\A---\s+\w+:", re.MULTILINE)


def form_of(start: str, name: str, format: str | None, field: str | None) -> Form:
    """By the start of a file and its name, unless `format` or `field` says."""
    if format not in (None, *FORMATS):
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    if field is not None and format not in (None, "json"):
        raise InputError(f"only JSON has fields, and the format is {format}")
    if field is not None:
        return Records(field)
    return _FORMS[format or _told(start.lstrip("\ufeff \t\r\n"), name.lower())]()


def _told(start: str, name: str) -> str:
    if name.endswith((".md", ".markdown")):
        return "markdown"
    for format, sign in _SIGNS:
        if re.match(sign, start):
            if format is None:
                known = ", ".join(FORMATS)
                raise FormError(0, f"not a form that we know ({known}); --format text reads any")
            return format
    if name.endswith((".json", ".jsonl", ".ndjson")):
        return "json"
    if name.endswith((".srt", ".vtt", ".ass", ".ssa")):
        return name[-3:].replace("ssa", "ass")
    if _MARKDOWN.search(start):
        return "markdown"
    return "kaldi" if begin_with_ids(start.splitlines()) else "text"
