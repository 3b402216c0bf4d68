"""The speed of decoding with a guide, beside the same method without one.

python eval/papers/guide_speed.py CORPUS… --tests TEST_FOLDER --work FOLDER

The models are those of all_methods.py. They take turns, so that a drift in the machine's speed
cancels.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path
from statistics import median

import pinyin_lm
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.pipeline import count_corpus

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import METHOD_OPTIONS, read_sets

GUIDES = ("scb", "wordclass")
BASES = ("katz", "kneser-ney")
ROUNDS = 15
NAMES = [*BASES, *(f"{guide}-{base}" for guide in GUIDES for base in BASES)]


def train(corpus: list[str], work: Path, cache: str | None) -> None:
    options = TrainingOptions(**METHOD_OPTIONS, cache=cache)
    methods = [method_named(name) for name in NAMES]
    counted = count_corpus(corpus, methods, options)
    for name, method in zip(NAMES, methods):
        counted.write(str(work / name), method, options.prune, options.packing)


def seconds(converter: pinyin_lm.Converter, lines: list[str]) -> float:
    started = time.process_time()
    converter.convert_batch(lines)
    return time.process_time() - started


def main() -> None:
    parser = parser_for(__doc__, cache=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--tests", type=Path, required=True)
    parser.add_argument("--work", type=Path, required=True, help="keeps the models between runs")
    arguments = parser.parse_args()
    work = arguments.work
    work.mkdir(parents=True, exist_ok=True)
    if not all((work / name).exists() for name in NAMES):
        train(arguments.corpus, work, arguments.cache)
    lines = [case.pinyin for cases in read_sets(arguments.tests).values() for case in cases]
    converters = {name: pinyin_lm.Converter(pinyin_lm.Model(work / name)) for name in NAMES}
    rounds = [{n: seconds(c, lines) for n, c in converters.items()} for _ in range(ROUNDS)]
    rows = [["guide", *(f"beside `{base}`" for base in BASES)]]
    for guide in GUIDES:
        ratios = (median(r[base] / r[f"{guide}-{base}"] for r in rounds) for base in BASES)
        rows.append([f"`{guide}`", *(f"{ratio:.2f}×" for ratio in ratios)])
    print(markdown(rows))


if __name__ == "__main__":
    main()
