"""Every smoothing method on one corpus: perplexity, error rate, and the time to smooth.

python eval/papers/all_methods.py CORPUS… --tests TEST_FOLDER [--plot FILE]
"""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import mean

import pinyin_lm
from pinyin_lm.metrics import plots
from pinyin_lm.smoothing.registry import METHODS, method_named
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.pipeline import count_corpus

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import METHOD_OPTIONS


def smoothing_times(corpus: list[str], options: dict[str, object]) -> dict[str, float]:
    """Seconds from the counts to the estimate. A guide's own counting is included."""
    methods = {name: method_named(name) for name in METHODS}
    counted = count_corpus(corpus, list(methods.values()), TrainingOptions(**options))
    assert counted.word_classes
    seconds = {}
    for name, method in methods.items():
        counted.known_pairs.clear()
        for level in counted.tables.levels:
            level.known_frequencies.clear()
        started = time.perf_counter()
        counted.smooth(replace(method, to_fit=()))
        seconds[name] = time.perf_counter() - started
    return seconds


def main() -> None:
    parser = parser_for(__doc__, cache=True, plot=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--tests", required=True)
    arguments = parser.parse_args()
    options = METHOD_OPTIONS | {"cache": arguments.cache}
    results = defaultdict(list)
    for row in pinyin_lm.compare(arguments.corpus, arguments.tests, METHODS, **options):
        results[row.smoothing].append(row)
    seconds = smoothing_times(arguments.corpus, options)
    *sets, first = next(iter(results.values()))
    names = [row.test.rpartition("/")[2].removesuffix(".tsv") for row in sets]
    table = [["method", "perplexity", *names, "mean", "p", "MB", "decoding", "smoothing"]]
    ranked = sorted(results.items(), key=lambda item: mean(row.cer for row in item[1][:-1]))
    for name, (*sets, pooled) in ranked:
        rates = [row.cer for row in sets]
        table.append(
            [
                f"`{pooled.fitted}`",
                f"{pooled.perplexity:,.0f}",
                *(f"{rate:.2f}" for rate in (*rates, mean(rates))),
                "" if pooled.p_value is None else f"{pooled.p_value:.3f}",
                f"{pooled.bytes / 1e6:.0f}",
                f"{pooled.characters_per_second / first.characters_per_second:.2f}×",
                f"{seconds[name] / seconds[first.smoothing]:.1f}×",
            ]
        )
    print(markdown(table))
    print(f"1× is {first.characters_per_second:,.0f} chars/s and {seconds[first.smoothing]:.1f} s.")
    if arguments.plot:
        pooled = [rows[-1] for _, rows in ranked]
        points = [(r.smoothing, r.perplexity, r.cer, r.cer_low, r.cer_high) for r in pooled]
        plots.draw_methods(arguments.plot, points)


if __name__ == "__main__":
    main()
