"""Telling plain text, which has no candidates, from a listing of them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.files.reading import Path
from pinyin_lm.model.model import Model
from pinyin_lm.repair.searcher import clause_scorer
from pinyin_lm.text.symbols import HAN

REMEDY = "for text with no candidates, use `pinyin-lm correct`"
_SIGNS = {
    "subtitles": re.compile(r"^WEBVTT|^\[Script Info\]|\d:\d\d[,.]\d+ *--> *\d", re.MULTILINE),
    "Tesseract's TSV": re.compile(r"\Alevel\tpage_num\t"),
    "ALTO": re.compile(r"<(\w+:)?alto[\s>]"),
    "PaddleOCR's results": re.compile(r'"(transcription|rec_texts|dt_polys)" *:'),
    "Markdown": re.compile(f"\\A#+ +[{HAN}]{{2}}"),
}
_ONLY_CHINESE = re.compile(f"[{HAN}]+")
_JUDGED_CHARACTERS = 12  # of a line
_BOUND = 0.4  # base 10, for each pair of neighbours


def kind_of_text(lines: Sequence[str]) -> str | None:
    """What a file is, if its first lines show that it has no candidates."""
    start = "\n".join(line[:500] for line in lines).lstrip()
    if '"candidates"' in start:
        return None
    return next((kind for kind, sign in _SIGNS.items() if sign.search(start)), None)


def reads_across(lines: Sequence[str], model: Model | Path | None) -> bool:
    """Candidates make sense down the lines. Text, or a list of names, makes sense along them."""
    rows = ["".join(line.split())[:_JUDGED_CHARACTERS] for line in lines if line.strip()]
    chinese = [found[0] for found in map(_ONLY_CHINESE.match, rows) if found]
    if any(re.search(r"\d\.\d|:", line) for line in lines) or sum(len(r) - 1 for r in chinese) < 3:
        return False
    score = clause_scorer(model)

    def binding(texts: Sequence[str]) -> float:
        gains = (score(text, False) - sum(score(c, False) for c in text) for text in texts)
        return sum(gains) / max(sum(len(text) - 1 for text in texts), 1)

    return binding(chinese) > max(binding(["".join(row[0] for row in chinese)]), 0) + _BOUND
