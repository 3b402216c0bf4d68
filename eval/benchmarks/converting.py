"""Accuracy, speed, start-up and memory beside other converters, in one run.

python eval/benchmarks/converting.py TEST_FOLDER --peer libime=COMMAND [--peer …] \\
    [--spaced] [--plot FILE]

A peer is a command that answers each line of pinyin with a line of characters.
Speeds are per CPU second, less start-up, and are given as multiples of the first peer's.
"""

from __future__ import annotations

import sys
from pathlib import Path

from pinyin_lm.metrics import plots
from pinyin_lm.metrics.cases import Case

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import OURS, Score, named_command, score

BEAMS = (1.0, 1.25, 1.5, 2.0, 2.3, 3.0, 4.0)


def draw(path: str, peers: dict[str, Score], sets: list[list[Case]], unspaced: bool) -> None:
    unit = next(iter(peers.values())).speed
    with plots.figure(path) as (axes,):
        for label, flag in (("pinyin-lm", ""), ("pinyin-lm --fast", "--fast")):
            scores = [score(f"{OURS} {flag} --beam {beam}", sets, unspaced, 0.5) for beam in BEAMS]
            axes.plot([s.speed / unit for s in scores], [s.mean for s in scores], ".-", label=label)
        for name, result in peers.items():
            axes.plot(result.speed / unit, result.mean, "ks")
            axes.annotate(f"  {name}", (result.speed / unit, result.mean), va="center")
        axes.set(
            xscale="log",
            xlabel=f"speed, as a multiple of {next(iter(peers))}'s",
            ylabel="mean CER, %",
        )
        axes.legend(title=f"beams from {BEAMS[0]:g} to {BEAMS[-1]:g}")


def main() -> None:
    parser = parser_for(__doc__, plot=True)
    parser.add_argument("tests", type=Path, help="a folder of pinyin<TAB>hanzi files")
    parser.add_argument("--peer", type=named_command, action="append", required=True)
    parser.add_argument("--spaced", action="store_true", help="keep the spaces between syllables")
    options = parser.parse_args()
    names, sets = map(list, zip(*read_sets(options.tests).items()))
    engines = {**dict(options.peer), "pinyin-lm": OURS, "pinyin-lm --fast": f"{OURS} --fast"}
    scores = {name: score(command, sets, not options.spaced) for name, command in engines.items()}
    first = next(iter(scores.values()))
    rows = [["engine", *names, "mean", "speed", "start-up", "memory"]]
    for name, result in scores.items():
        rates = [f"{rate:.2f}" for rate in (*result.rates, result.mean)]
        ratios = f"{result.speed / first.speed:.1f}×", f"{result.start_up / first.start_up:.1f}×"
        rows.append([name, *rates, *ratios, f"{result.megabytes:.0f} MB"])
    print(markdown(rows))
    print(f"1× is {first.speed:,.0f} characters per CPU second and {first.start_up:.2f} s.")
    if options.plot:
        draw(
            options.plot, {name: scores[name] for name, _ in options.peer}, sets, not options.spaced
        )


if __name__ == "__main__":
    main()
