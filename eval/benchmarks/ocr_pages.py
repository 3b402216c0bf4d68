"""Real recognisers on rendered pages, clean and degraded: CER before and after correction.

python eval/benchmarks/ocr_pages.py TEXT --font FILE --work FOLDER [--part tune|test]

The text has a paragraph to a line and must not be part of the model's corpus. Its first 30% is for
tuning and the rest for testing. The work folder keeps the pages and what was read from them.
Needs Tesseract with chi_sim, and the extra [ocr].
"""

from __future__ import annotations

import os
import subprocess
import sys
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageFont

import pinyin_lm
from pinyin_lm.files.reading import read_lines

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

SIZE = 32
COLUMNS = 30
ROWS = 24
# Blur radius and shrink factor: enough for each recogniser to get 5 to 20% of the characters wrong.
DAMAGE = {"tesseract": (2.3, 0.4), "rapidocr": (2.7, 0.21)}


def pages_of(path: str, part: str, characters: int) -> Iterator[list[str]]:
    lines = ["".join(line.split()) for line in read_lines(path)]
    own = lines[: len(lines) * 3 // 10] if part == "tune" else lines[len(lines) * 3 // 10 :]
    narrow = {code: code - 0xFEE0 for code in range(0xFF10, 0xFF5B) if chr(code).isalnum()}
    paragraphs = [line.translate(narrow) for line in own if 60 <= len(line) <= 300]
    rows: list[str] = []
    for paragraph in paragraphs[:: max(sum(map(len, paragraphs)) // (2 * characters), 1)]:
        rows += wrapped("\u3000\u3000" + paragraph)
        if len(rows) >= ROWS:
            yield rows
            characters -= sum(len(row.strip()) for row in rows)
            rows = []
        if characters <= 0:
            return


def wrapped(paragraph: str) -> list[str]:
    rows, width = [""], 0.0
    for character in paragraph:
        if width >= COLUMNS - 0.5:
            rows, width = [*rows, ""], 0.0
        rows[-1] += character
        width += 0.55 if character.isascii() else 1
    return rows


def render(
    rows: list[str], font: ImageFont.FreeTypeFont, blur: float, shrink: float
) -> Image.Image:
    page = Image.new("L", ((COLUMNS + 4) * SIZE, int((len(rows) * 1.7 + 3) * SIZE)), 255)
    for number, row in enumerate(rows):
        ImageDraw.Draw(page).text((2 * SIZE, (1.5 + 1.7 * number) * SIZE), row, font=font)
    page = page.filter(ImageFilter.GaussianBlur(blur))
    return page.resize((int(page.width * shrink), int(page.height * shrink)), Image.LANCZOS)


def recognise(engine: str, image: Path) -> list[pinyin_lm.ScoredLattice]:
    if engine == "rapidocr":
        return list(pinyin_lm.read_lattices(image))
    if not image.with_suffix(".hocr").exists():
        settings = ["-l", "chi_sim", "--psm", "6", "-c", "lstm_choice_mode=2", "hocr"]
        command = ["tesseract", image, image.with_suffix(""), *settings]
        subprocess.run(
            command, check=True, capture_output=True, env=os.environ | {"OMP_THREAD_LIMIT": "1"}
        )
    return list(pinyin_lm.read_lattices(image.with_suffix(".hocr")))


def comparable(text: str) -> str:
    """Without spaces, and with no difference between narrow and wide forms."""
    return "".join(unicodedata.normalize("NFKC", text).split())


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("text")
    parser.add_argument("--font", required=True, help="a Noto CJK collection, or any Chinese font")
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--part", choices=("tune", "test"), default="test")
    parser.add_argument("--characters", type=int, default=20_000)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    # The third face of a Noto collection is the one for simplified Chinese.
    font = ImageFont.truetype(arguments.font, SIZE, index=2 * arguments.font.endswith(".ttc"))
    pages = list(pages_of(arguments.text, arguments.part, arguments.characters))
    truths = [comparable("".join(rows)) for rows in pages]
    corrector = pinyin_lm.LatticeCorrector()
    table = [
        ["recogniser", "pages", "CER before", "CER after", "95% interval of the change", "relative"]
    ]
    for engine, damage in DAMAGE.items():
        for condition, (blur, shrink) in (("degraded", damage), ("clean", (0, 1))):
            texts: tuple[list[str], list[str]] = ([], [])
            for number, rows in enumerate(pages):
                image = arguments.work / f"{arguments.part}-{blur}-{shrink}-{number}.png"
                render(rows, font, blur, shrink).save(image)
                results = corrector.correct_batch(recognise(engine, image), confidences=False)
                texts[0].append(comparable("".join(result.original for result in results)))
                texts[1].append(comparable("".join(result.text for result in results)))
            before, after = (pinyin_lm.error_rate(truths, answers) for answers in texts)
            _, (low, high), _ = after.against(before)
            change = f"{100 * (after.cer / max(before.cer, 1e-9) - 1):+.0f}%"
            rates = f"{before.cer:.2f}", f"{after.cer:.2f}", f"{low:+.2f} to {high:+.2f}"
            table.append([engine, condition, *rates, change])
    print(markdown(table))
    print(f"{len(pages)} pages, {sum(map(len, truths)):,} characters")


if __name__ == "__main__":
    main()
