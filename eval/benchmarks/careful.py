"""`--careful`: errors against speed, as the effort varies. Needs the extra [neural].

python eval/benchmarks/careful.py TESTS [--efforts 0.5,1,2] [--every N] [--plot FILE]

TESTS is a file or a folder of pinyin<TAB>hanzi. Speed is by the clock, on all cores.
"""

from __future__ import annotations

import resource
import sys
import time
from pathlib import Path

from pinyin_lm import Converter, error_rate
from pinyin_lm.metrics import plots

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets


def main() -> None:
    parser = parser_for(__doc__, plot=True)
    parser.add_argument("tests", type=Path)
    parser.add_argument("--efforts", default="1")
    parser.add_argument("--every", type=int, default=1, help="use only every n-th sentence")
    parser.add_argument("--rescorer")
    options = parser.parse_args()
    sets = {name: cases[:: options.every] for name, cases in read_sets(options.tests).items()}
    characters = sum(len(case.text) for cases in sets.values() for case in cases)
    rows = [["effort", *sets, "mean", "characters a second"]]
    points = []
    for effort in (None, *map(float, options.efforts.split(","))):
        converter = Converter(effort=effort, rescorer=effort and options.rescorer)
        started, rates = time.perf_counter(), []
        for cases in sets.values():
            answers = converter.convert_batch(case.pinyin.replace(" ", "") for case in cases)
            rates.append(error_rate([case.text for case in cases], answers).cer)
        speed = characters / (time.perf_counter() - started)
        mean = sum(rates) / len(rates)
        points.append((speed, mean, f"effort {effort:g}" if effort else "default"))
        rows.append([points[-1][2], *(f"{rate:.2f}" for rate in (*rates, mean)), f"{speed:,.0f}"])
    print(markdown(rows))
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB.")
    if options.plot:
        with plots.figure(options.plot) as (axes,):
            axes.plot(*list(zip(*points))[:2], "o-")
            for speed, mean, label in points:
                axes.annotate(label, (speed, mean), (6, -10), textcoords="offset points")
            axes.margins(x=0.15, y=0.1)
            axes.set(xscale="log", xlabel="characters a second", ylabel="CER, %")


if __name__ == "__main__":
    main()
