"""Detecting which columns of a test set's table hold the pinyin and the characters."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.files.sampling import sample
from pinyin_lm.files.tables import MAX_COLUMNS, Row
from pinyin_lm.pinyin.syllables import split_tone
from pinyin_lm.text.forms import plain_forms
from pinyin_lm.text.symbols import HAN

CHINESE = re.compile(f"[{HAN}]")
SYLLABLE = re.compile(
    "(?:[zcs]h|[b-df-hj-np-tw-z])?[aeiouv]{1,3}(?:(?:ng|n|r)(?![aeiouv]))?|\\bng?\\b"
)
_PINYIN_HEADS = re.compile(
    "pinyin|拼音|^py$|^input$|^输入$|^keys$|syllables|reading|读音|注音", re.IGNORECASE
)
_TEXT_HEADS = re.compile(
    "^(hanzi|text|chinese|characters?|sentence|reference|truth|target|transcript|answer|expected|"
    "gold|label|correct|汉字|漢字|中文|文本|文字|句子|原文|答案|参考|标注|正确|标准)",
    re.IGNORECASE,
)
# Beside another column of characters, this one is more likely some program's answers.
_OUTPUT_HEADS = re.compile("^(output|输出)", re.IGNORECASE)
_FILE_NAME = re.compile(r"\S+\.[a-z][a-z0-9]{1,3}", re.IGNORECASE)
ROWS_JUDGED = 300
MOST_TITLE_ROWS = 20
LONGEST_RUN = 1000
FORM = "each row needs pinyin and its characters, with a tab or a comma between them"

Columns = tuple[int, int]  # of the pinyin and of the characters, from 1


def clean_cell(cell: str) -> str:
    """With ordinary characters and single spaces."""
    return " ".join(unicodedata.normalize("NFC", plain_forms(cell)).split())


def cells_of(row: list[str], columns: Columns) -> tuple[str, str]:
    """A row's pinyin and its characters."""
    pinyin, text = (clean_cell(row[n - 1]) if n <= len(row) else "" for n in columns)
    return pinyin, text


def letters_of(cell: str) -> str:
    """The ASCII of a cell's start, in lower case and with no tone marks."""
    return split_tone(cell[:LONGEST_RUN].lower().replace("u:", "v"))[0]


def syllables_in(cell: str, whole: bool = True) -> int:
    """About how many syllables a cell has; if `whole`, 0 unless it is mostly pinyin."""
    cell = cell[:LONGEST_RUN]
    if whole and _FILE_NAME.fullmatch(cell):
        return 0
    letters = letters_of(cell)
    found = SYLLABLE.findall(letters)
    others = len(re.findall("[a-z_/]|[0-9]{3}", letters)) + 3 * len(CHINESE.findall(cell))
    return len(found) if not whole or sum(map(len, found)) >= 0.7 * others else 0


def column_votes(rows: list[Row]) -> Counter[Columns]:
    """For each two columns, the sampled rows with about as many syllables as characters."""
    votes: Counter[Columns] = Counter()
    for _, row in sample(rows, ROWS_JUDGED):
        cells = {
            n: clean_cell(cell[: 10 * LONGEST_RUN])
            for n, cell in enumerate(row[:MAX_COLUMNS], 1)
            if cell
        }
        spoken = {n: count for n, cell in cells.items() if (count := syllables_in(cell))}
        written = {n: count for n, cell in cells.items() if (count := len(CHINESE.findall(cell)))}
        votes.update(
            (p, h)
            for p, said in spoken.items()
            for h, size in written.items()
            if p != h and (abs(said - size) <= 1 + size // 3 or len(cells[p]) > LONGEST_RUN)
        )
    return votes


def named_columns(row: list[str], loosely: bool) -> Columns | None:
    """The columns that a header names. `loosely` takes the first of several, or an `output`."""
    heads = {n: clean_cell(cell) for n, cell in enumerate(row[:MAX_COLUMNS], 1) if len(cell) < 30}
    spoken = [n for n, head in heads.items() if _PINYIN_HEADS.search(head)]
    written = [
        n
        for n, head in heads.items()
        if n not in spoken
        and (_TEXT_HEADS.search(head) or (loosely and _OUTPUT_HEADS.search(head)))
    ]
    if spoken and written and (loosely or len(spoken) == len(written) == 1):
        return spoken[0], written[0]
    return None


def choose_columns(rows: list[Row], name: str) -> Columns:
    """By the content, and where that leaves a choice, by the header."""
    ranked = column_votes(rows).most_common()
    likely = [pair for pair, count in ranked if count >= 0.8 * ranked[0][1]]
    if len(likely) == 1:
        return likely[0]
    for _, row in rows[:MOST_TITLE_ROWS]:
        if (named := named_columns(row, loosely=not likely)) and (named in likely or not likely):
            return named
    if likely:
        choices = " or ".join(f"--columns {p},{h}" for p, h in sorted(likely)[:4])
        raise InputError(
            f"{name}: several columns could hold the pinyin and its characters; say {choices}"
        )
    number, row = rows[0]
    if len(row) == 2 and CHINESE.search(row[1]):
        # Latin words that both cells have say nothing of whether the rest is pinyin.
        first, second = cells_of(row, (1, 2))
        own = " ".join(word for word in first.split() if word not in second)
        if syllables_in(own) or (
            syllables_in(own, whole=False) > 1 and re.search("[A-Za-z]", second)
        ):
            return 1, 2
    raise at(
        name, number, f"found no pinyin beside characters in {excerpt(' | '.join(row))}; {FORM}"
    )


def is_plain_text(lines: list[str]) -> bool:
    """Whether most lines with Chinese lack the syllables that its pinyin would take."""
    votes = 0
    for line in map(clean_cell, lines):
        if characters := len(CHINESE.findall(line)):
            votes += -1 if syllables_in(line, whole=False) >= 0.7 * characters else 1
    with_tabs = sum("\t" in line.strip() for line in lines)
    only_pinyin = sum(syllables_in(clean_cell(line)) > 1 for line in lines)
    return votes > 0 and 2 * max(with_tabs, only_pinyin) < len(lines)
