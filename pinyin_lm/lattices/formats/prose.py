"""Recognising a file of running text, so that it is not misread as a listing of candidates."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pinyin_lm.files.reading import Path
from pinyin_lm.files.sampling import sample_runs
from pinyin_lm.lattices.searcher import clause_scorer
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.model.model import Model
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
_SAMPLED_LINES = 200
_LEAST_PAIRS = 3  # of neighbouring characters, in a passage


def kind_of_text(lines: Sequence[str]) -> str | None:
    """What a file is, if its lines show that it has no candidates."""
    text = "\n".join(line[:500] for line in lines).lstrip()
    if '"candidates"' in text:
        return None
    return next((kind for kind, sign in _SIGNS.items() if sign.search(text)), None)


def reads_across(lines: Sequence[str], model: Model | Path | None) -> bool:
    """Candidates make sense down the lines. Text, or a list of names, makes sense along them."""
    passages = [rows for run in sample_runs(lines, _SAMPLED_LINES) if (rows := _chinese_rows(run))]
    if not passages:
        return False
    score = clause_scorer(model)

    def cohesion(texts: Sequence[str]) -> float:
        """How much likelier each character is for following the one before it."""
        gains = (score(text, False) - sum(score(c, False) for c in text) for text in texts)
        return sum(gains) / max(sum(len(text) - 1 for text in texts), 1)

    def is_text(rows: Sequence[str]) -> bool:
        first_column = "".join(row[0] for row in rows)
        return cohesion(rows) > max(cohesion([first_column]), 0) + LATTICES.text_cohesion

    return sum(map(is_text, passages)) > LATTICES.most_text_share * len(passages)


def _chinese_rows(lines: Sequence[str]) -> list[str]:
    """The Chinese that starts each line; nothing if there are scores, or too little to judge."""
    if any(re.search(r"\d\.\d|:", line) for line in lines):
        return []
    starts = ("".join(line.split())[:_JUDGED_CHARACTERS] for line in lines)
    rows = [found[0] for found in map(_ONLY_CHINESE.match, starts) if found]
    return rows if sum(len(row) - 1 for row in rows) >= _LEAST_PAIRS else []
