"""The time to score 100,000 lines beside jiwer's, in one run. Needs jiwer.

python eval/benchmarks/scoring.py TEST_FOLDER

The lines are the test sets' texts and what `convert --fast` makes of their pinyin, repeated. Both
get them as lists, and count each character.
"""

from __future__ import annotations

import sys
import time
from itertools import cycle, islice
from pathlib import Path

import jiwer

import pinyin_lm

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets

LINES = 100_000


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tests", type=Path)
    cases = [case for cases in read_sets(parser.parse_args().tests).values() for case in cases]
    answers = pinyin_lm.Converter(fast=True).convert_batch(case.pinyin for case in cases)
    texts, answers = (
        list(islice(cycle(x), LINES)) for x in ([case.text for case in cases], answers)
    )
    scorers = {
        "jiwer": lambda: 100 * jiwer.cer(texts, answers),
        "pinyin-lm": lambda: pinyin_lm.score(texts, answers).cer,
    }
    rows = [["scorer", "CER", "CPU seconds"]]
    for name, scorer in scorers.items():
        started = time.process_time()
        rows.append([name, f"{scorer():.2f}", f"{time.process_time() - started:.2f}"])
    print(markdown(rows))


if __name__ == "__main__":
    main()
