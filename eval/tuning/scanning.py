"""Compare settings of the proofreader's quick scan, by F1 and by speed.

python eval/tuning/scanning.py TUNE_FOLDER [--cause typing] [SUSPICION,PROMISE,FACTOR…]

The files have rows of wrong<TAB>right. The full scan comes first, and then the present settings or
those that are given. Speed is on drafts.tsv, as a multiple of the full scan's.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

import pinyin_lm
from pinyin_lm.files.reading import read_lines
from pinyin_lm.proofreading.settings import FULL_SCAN, PROOFREADING, Scan
from pinyin_lm.proofreading.typos.settings import TYPOS

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for


def measure(proofreader: pinyin_lm.Proofreader, path: Path) -> tuple[float, float]:
    """The strict F1 of the sentences, and the CPU seconds."""
    wrong, right = zip(*(line.split("\t") for line in read_lines(path)))
    started = time.process_time()
    answers = proofreader.correct("\n".join(wrong)).split("\n")
    seconds = time.process_time() - started
    hits = sum(old != truth == new for old, truth, new in zip(wrong, right, answers))
    faulty, changed = (sum(map(str.__ne__, wrong, others)) for others in (right, answers))
    return 200 * hits / (faulty + changed), seconds


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("scans", nargs="*", type=lambda text: Scan(*map(float, text.split(","))))
    parser.add_argument("--cause", default="both")
    arguments = parser.parse_intermixed_args()
    settings = TYPOS if arguments.cause == "typing" else PROOFREADING
    files = sorted(arguments.folder.glob("*.tsv"))
    proofreader = pinyin_lm.Proofreader(cause=arguments.cause)
    rows = [["scan", *(file.stem for file in files), "speed"]]
    seconds = []
    for scan in (FULL_SCAN, *(arguments.scans or [settings.quick_scan])):
        object.__setattr__(settings, "quick_scan", scan)  # the settings are frozen
        measured = {file.stem: measure(proofreader, file) for file in files}
        seconds.append(measured["drafts"][1])
        scores = (f"{f1:.1f}" for f1, _ in measured.values())
        rows.append([",".join(map(str, scan)), *scores, f"{seconds[0] / seconds[-1]:.1f}×"])
    print(markdown(rows))


if __name__ == "__main__":
    main()
