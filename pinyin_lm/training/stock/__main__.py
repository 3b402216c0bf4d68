"""Rebuild ime/stock.tsv: words with letters, everyday phrases, and rare terms.

python -m pinyin_lm.training.stock CORPUS… --chat FILE… --terms LIST… --titles LIST…

The terms are lists of words of some fields. The titles only vouch for words with letters.
"""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Iterator

from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import expand, read_lines, read_texts
from pinyin_lm.ime.stock import STOCK_PATH, StockKind
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.pinyin.word_lists.entries import checked_entry
from pinyin_lm.training.settings import STOCK
from pinyin_lm.training.stock.finding import (
    ListedWordCounter,
    MixedWordCounter,
    count_clauses,
)

_HEADER = "# Written by `make stock`: a kind, a word, its reading, and its probability.\n"


def _texts(paths: list[str]) -> Iterator[str]:
    return (text for path in expand(paths) for text in read_texts(path))


def _first_fields(paths: list[str]) -> Iterator[str]:
    return (line.split()[0] for path in paths for line in read_lines(path) if line.strip())


def _rows(
    kind: StockKind, probabilities: Iterable[tuple[str, float]]
) -> Iterator[tuple[StockKind, str, str, float]]:
    for text, probability in probabilities:
        try:
            yield kind, text, checked_entry(text, None, 1, with_letters=True).reading, probability
        except InputError:
            continue  # pypinyin cannot read it


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", nargs="+")
    for name in ("chat", "terms", "titles"):
        parser.add_argument(f"--{name}", nargs="+", required=True)
    arguments = parser.parse_args()
    model = Model()

    mixed = MixedWordCounter()
    terms = ListedWordCounter(
        {word for word in _first_fields(arguments.terms) if word not in model}
    )
    characters = 0
    for text in _texts(arguments.corpus):
        mixed.add(text)
        terms.add(text)
        characters += len(text)
    one_use = STOCK.characters_per_word / characters
    titles = _first_fields([*arguments.titles, *arguments.terms])
    listed = {title.lower() for title in titles if re.search("[A-Za-z]", title)}
    mixed_words = (
        (word, STOCK.mixed_weight * n * one_use) for word, n in mixed.counts(listed).items()
    )
    rows = list(_rows(StockKind.MIXED, mixed_words))

    clauses = count_clauses(_texts(arguments.chat))
    short = (pair for pair in clauses.most_common() if 2 <= len(pair[0]) <= STOCK.longest_phrase)
    total = clauses.total()
    phrases = [(text, count / total) for text, count in short][: STOCK.phrases]
    rows += _rows(StockKind.PHRASE, phrases)

    # A term that the model already writes rightly need not be loaded.
    converter = Converter(model)
    for row in _rows(StockKind.TERM, ((word, n * one_use) for word, n in terms.counts.items())):
        _, text, reading, _ = row
        if converter.convert(reading.replace(" ", "")) != text:
            rows.append(row)
    lines = (
        f"{kind.value}\t{text}\t{reading}\t{p:.2g}\n" for kind, text, reading, p in sorted(rows)
    )
    with atomic_output(STOCK_PATH) as file:
        file.write((_HEADER + "".join(lines)).encode())


if __name__ == "__main__":
    main()
