"""What a whole book's recurring names add to the correction of its pages.

python eval/benchmarks/ocr_book.py TEXT --font FILE --work FOLDER [--part tune|test]

Running text that the model has not seen is set as pages, of which every second is degraded. With
`--part tune` the first 30% of it is used, and several settings are compared. Needs the extra [ocr].
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from PIL import ImageFont

import pinyin_lm
from pinyin_lm.files.progress import Progress
from pinyin_lm.files.reading import read_lines
from pinyin_lm.pages.book import Book
from pinyin_lm.pages.journal import Journal
from pinyin_lm.pages.reader import cached_scorer, levelled_lines, paragraphs_of
from pinyin_lm.pages.recurring import RecurringRuns
from pinyin_lm.pages.settings import RECURRING, RecurringSettings

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.ocr_pages import DAMAGE, ROWS, SIZE, comparable, render, wrapped
from shared.console import markdown, parser_for

TRIED = (
    {},
    {"weight": 0.25},
    {"weight": 0.5},
    {"weight": 1.0},
    {"least_count": 3},
    {"least_count": 5},
    {"book_share": 0.02},
    {"book_share": 0.5},
)


def pages_of(path: str, part: str) -> Iterator[list[str]]:
    lines = ["".join(line.split()) for line in read_lines(path)]
    own = lines[: len(lines) * 3 // 10] if part == "tune" else lines[len(lines) * 3 // 10 :]
    rows = (row for line in own if line for row in wrapped("\u3000\u3000" + line))
    while page := list(islice(rows, ROWS)):
        yield page


def corrected(book: Book, settings: RecurringSettings | None) -> list[str]:
    corrector = pinyin_lm.LatticeCorrector()
    score = cached_scorer(None)
    runs = RecurringRuns(score, settings or RECURRING)
    if settings:
        for _, page in book.pages():
            runs.count(page)
    texts = []
    for leaf, page in book.pages():
        lattices = map(runs.favouring, paragraphs_of(levelled_lines(page), leaf.page, score))
        results = corrector.correct_batch(lattices, confidences=False)
        texts.append(comparable("".join(result.text for result in results)))
    return texts


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("text")
    parser.add_argument("--font", required=True, help="a Noto CJK collection, or any Chinese font")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--part", choices=("tune", "test"), default="test")
    parser.add_argument("--pages", type=int, default=40)
    arguments = parser.parse_args()
    journal = Journal(str(arguments.work))
    font = ImageFont.truetype(arguments.font, SIZE, index=2 * arguments.font.endswith(".ttc"))
    pages = list(islice(pages_of(arguments.text, arguments.part), arguments.pages))
    images = [str(arguments.work / f"{arguments.part}-{n}.png") for n in range(len(pages))]
    for number, (rows, image) in enumerate(zip(pages, images)):
        render(rows, font, *(DAMAGE["rapidocr"] if number % 2 else (0, 1))).save(image)
    book = Book(images, None, sys.exit)
    book.recognise(journal, Progress(True))

    truths = [comparable("".join(rows)) for rows in pages]
    alone = corrected(book, None)
    table = [["settings", "pages", "CER alone", "with the book", "95% interval of the change"]]
    for changes in TRIED if arguments.part == "tune" else [{}]:
        texts = corrected(book, replace(RECURRING, **changes))
        for condition, own in (("clean", slice(0, None, 2)), ("degraded", slice(1, None, 2))):
            before, after = (pinyin_lm.error_rate(truths[own], x[own]) for x in (alone, texts))
            _, (low, high), _ = after.against(before)
            rates = f"{before.cer:.2f}", f"{after.cer:.2f}", f"{low:+.2f} to {high:+.2f}"
            table.append([str(changes or "default"), condition, *rates])
    print(markdown(table))
    print(f"{len(pages)} pages, {sum(map(len, truths)):,} characters")


if __name__ == "__main__":
    main()
