"""Refit the costs for Tesseract's hOCR, CTC frames and RapidOCR, on degraded rendered pages.

python eval/tuning/pages.py TEXT --font FILE --work FOLDER [--characters N]

They are in lattices/settings.py and pages/settings.py. The text and the needs are those of
benchmarks/ocr_pages.py, whose tuning part this uses.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageFont

from pinyin_lm import LatticeCorrector, ScoredLattice, ctc_lattice, error_rate
from pinyin_lm.lattices.settings import CTC, TESSERACT
from pinyin_lm.pages.recogniser import frames_of, labels
from pinyin_lm.pages.settings import RECOGNITION

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.ocr_pages import DAMAGE, SIZE, comparable, pages_of, recognise, render
from shared.console import parser_for
from shared.tuning import coordinate_search

TESSERACT_TRIALS = {
    "lead": (5, 7, 9),
    "lead_when_sure": (8, 10, 12),
    "cost_weight": (0, 0.05, 0.1),
    "any_character_cost": (1, 3, 5),
    "no_character_cost": (-5, -3, -1),
}
CTC_TRIALS = {"cost_scale": (1.1, 1.4, 1.7), "losing_blank_weight": (0.01, 0.03, 0.1)}
RECOGNITION_TRIALS = {"cost_scale": (1.1, 1.35, 1.6)}


def loss_of(
    truths: Sequence[str], read: Callable[[int], Sequence[ScoredLattice]]
) -> Callable[[], float]:
    """`read` gives the lattices for the truth of that number, under the settings of the moment."""
    corrector = LatticeCorrector()

    def answer(number: int) -> str:
        results = corrector.correct_batch(read(number), confidences=False)
        return comparable("".join(result.text for result in results))

    return lambda: error_rate(truths, list(map(answer, range(len(truths))))).cer


def frames_of_row(row: str, font: ImageFont.FreeTypeFont) -> np.ndarray:
    page: Image.Image = render([row], font, *DAMAGE["rapidocr"]).convert("RGB")
    third = page.height // 3  # the rest is margin
    return frames_of(np.array(page.crop((0, third - 1, page.width, 2 * third + 1))))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("text")
    parser.add_argument("--font", required=True)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--characters", type=int, default=5000)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    font = ImageFont.truetype(arguments.font, SIZE, index=2 * arguments.font.endswith(".ttc"))
    pages = list(pages_of(arguments.text, "tune", arguments.characters))
    truths = [comparable("".join(rows)) for rows in pages]

    def reader_of_pages(engine: str) -> Callable[[int], Sequence[ScoredLattice]]:
        images = [arguments.work / f"tuning-{engine}-{n}.png" for n in range(len(pages))]
        for rows, image in zip(pages, images):
            render(rows, font, *DAMAGE[engine]).save(image)
        return lambda number: recognise(engine, images[number])

    coordinate_search(TESSERACT, TESSERACT_TRIALS, loss_of(truths, reader_of_pages("tesseract")))
    coordinate_search(RECOGNITION, RECOGNITION_TRIALS, loss_of(truths, reader_of_pages("rapidocr")))

    rows = [row for page in pages for row in page]
    frames = [frames_of_row(row, font) for row in rows]
    row_truths = list(map(comparable, rows))
    loss = loss_of(row_truths, lambda number: [ctc_lattice(frames[number], labels())])
    coordinate_search(CTC, CTC_TRIALS, loss)


if __name__ == "__main__":
    main()
