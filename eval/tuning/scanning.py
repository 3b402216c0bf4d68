"""Compare settings of the proofreader's quick scan, by what it loses and by its speed.

python eval/tuning/scanning.py TUNE_FOLDER [--cause typing] [SCAN…]

A SCAN is the fields of `Scan` in order, with commas. The files have rows of wrong<TAB>right. A
clean draft has too few errors to show a small loss, so every file is read as if it were clean: by
the quick scan, and as cautiously as a clean document is. A cell counts the sentences that are made
right, and those that are changed in any other way. The full scan comes first, and then the present
settings or those given. Speed is on drafts.tsv.
"""

from __future__ import annotations

import math
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pinyin_lm
from pinyin_lm.files.reading import read_lines
from pinyin_lm.proofreading.settings import FULL_SCAN, PROOFREADING, Scan
from pinyin_lm.proofreading.typos.settings import TYPOS

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.tuning import assign

CLEAN_RATE = 0.001  # the highest that a document which is scanned quickly is likely to have


class Measured(NamedTuple):
    mended: int
    spoilt: int
    seconds: float


def measure(proofreader: pinyin_lm.Proofreader, path: Path) -> Measured:
    wrong, right = zip(*(line.split("\t") for line in read_lines(path)))
    started = time.process_time()
    answers = proofreader.correct("\n".join(wrong)).split("\n")
    seconds = time.process_time() - started
    mended = sum(old != truth == new for old, truth, new in zip(wrong, right, answers))
    return Measured(mended, sum(map(str.__ne__, wrong, answers)) - mended, seconds)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("scans", nargs="*", type=lambda text: Scan(*map(float, text.split(","))))
    parser.add_argument("--cause", default="both")
    arguments = parser.parse_intermixed_args()
    settings = TYPOS if arguments.cause == "typing" else PROOFREADING
    assign(settings, "clean_error_rate", math.inf)
    assign(PROOFREADING, "greatest_error_rate", CLEAN_RATE)
    files = sorted(arguments.folder.glob("*.tsv"))
    proofreader = pinyin_lm.Proofreader(cause=arguments.cause)
    rows = [["scan", *(file.stem for file in files), "all", "speed"]]
    seconds = []
    for scan in (FULL_SCAN, *(arguments.scans or [settings.quick_scan])):
        assign(settings, "quick_scan", scan)
        measured = {file.stem: measure(proofreader, file) for file in files}
        seconds.append(measured["drafts"].seconds)
        total = Measured(*map(sum, zip(*measured.values())))
        cells = (f"{each.mended}, {each.spoilt}" for each in (*measured.values(), total))
        rows.append([",".join(map(str, scan)), *cells, f"{seconds[0] / seconds[-1]:.1f}×"])
    print(markdown(rows))


if __name__ == "__main__":
    main()
