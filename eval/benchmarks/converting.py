"""Accuracy, speed, start-up and memory beside other converters, in one run.

python eval/peers.py TEST_FOLDER --peer libime=COMMAND [--peer …] [--spaced] [--plot FILE]

A peer is a command that answers each line of pinyin with a line of characters.
Speeds are per CPU second, less start-up, and are given as multiples of the first peer's.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from common import markdown, parser_for
from engines import OURS, named_command, run, start_up

from pinyin_lm import error_rate
from pinyin_lm.metrics import plots
from pinyin_lm.metrics.cases import Case, read_test_set

_MIN_SECONDS = 2.0
BEAMS = (1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0)


class Score(NamedTuple):
    rates: list[float]
    speed: float
    start_up: float
    megabytes: float

    @property
    def mean(self) -> float:
        return sum(self.rates) / len(self.rates)


def read_sets(folder: Path) -> dict[str, list[Case]]:
    files = sorted(folder.glob("*.tsv")) if folder.is_dir() else [folder]
    return {file.stem: read_test_set(file).cases for file in files}


def score(
    command: str, sets: list[list[Case]], unspaced: bool, seconds: float = _MIN_SECONDS
) -> Score:
    cases = [case for cases in sets for case in cases]
    lines = [case.pinyin.replace(" ", "") if unspaced else case.pinyin for case in cases]
    idle = start_up(command).cpu_seconds
    runs = [run(command, lines)]
    while sum(result.cpu_seconds for result in runs) < seconds:
        runs.append(run(command, lines))
    spent = sorted(result.cpu_seconds for result in runs)[len(runs) // 2] - idle
    answers = iter(runs[0].answers)
    rates = [error_rate([c.text for c in s], [next(answers) for _ in s]).cer for s in sets]
    return Score(rates, sum(len(case.text) for case in cases) / spent, idle, runs[0].megabytes)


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
