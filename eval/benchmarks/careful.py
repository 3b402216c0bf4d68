"""`--careful` on pinyin: errors, speed, start-up and memory. Needs the extra [careful].

python eval/benchmarks/careful.py TESTS [--every N] [--efforts 0.5,1,2] [--peer COMMAND] [--pytorch]

TESTS is a file or a folder of pinyin<TAB>hanzi. Speed is by the clock, on all cores, less start-up.
A peer, such as an earlier release, answers each line of pinyin with a line of characters. It runs
on every --peer-every'th line, and so does a second run of ours, for the ratio. --pytorch adds the
same adapter in 32 bits under PyTorch, which needs the extra [neural].
"""

from __future__ import annotations

import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean
from unittest import mock

from pinyin_lm import Converter, error_rate
from pinyin_lm.metrics.cases import Case

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import OURS, run

Sets = dict[str, list[Case]]


def keys_of(cases: Sequence[Case]) -> list[str]:
    return [case.pinyin.replace(" ", "") for case in cases]


def row_of(name: str, sets: Sets, convert: Callable[[list[str]], list[str]]) -> list[str]:
    started = time.perf_counter()
    rates = [
        error_rate([case.text for case in cases], convert(keys_of(cases))).cer
        for cases in sets.values()
    ]
    characters = sum(len(case.text) for cases in sets.values() for case in cases)
    speed = characters / (time.perf_counter() - started)
    return [name, *(f"{rate:.2f}" for rate in (*rates, mean(rates))), f"{speed:,.0f}"]


def under_pytorch() -> Converter:
    from pinyin_lm.training.adapter.network import PyTorchScorer

    with mock.patch("pinyin_lm.rescoring.choosing.open_runnable", PyTorchScorer):
        return Converter(careful=True)


def command_row(name: str, command: str, cases: Sequence[Case]) -> list[str]:
    subprocess.run([*shlex.split(command), "ni"], check=True, capture_output=True)  # fills caches
    idle = min(run(command, ["ni"], own_home=False).wall_seconds for _ in range(3))
    busy = run(command, keys_of(cases), own_home=False)
    speed = sum(len(case.text) for case in cases) / (busy.wall_seconds - idle)
    cer = error_rate([case.text for case in cases], busy.answers).cer
    return [name, f"{cer:.2f}", f"{speed:,.0f}", f"{idle:.1f} s", f"{busy.megabytes:,.0f} MB"]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tests", type=Path)
    parser.add_argument("--efforts", default="1", help="empty, to run only the peer")
    parser.add_argument("--every", type=int, default=1, help="use only every n-th sentence")
    parser.add_argument("--rescorer")
    parser.add_argument("--pytorch", action="store_true")
    parser.add_argument("--peer")
    parser.add_argument("--peer-every", type=int, default=20)
    options = parser.parse_args()
    sets = {name: cases[:: options.every] for name, cases in read_sets(options.tests).items()}

    rows = [["", *sets, "mean", "characters a second"]]
    rows.append(row_of("default", sets, Converter().convert_batch))
    for effort in map(float, filter(None, options.efforts.split(","))):
        converter = Converter(effort=effort, rescorer=options.rescorer)
        rows.append(row_of(f"effort {effort:g}", sets, converter.convert_batch))
    if options.pytorch:
        rows.append(row_of("under PyTorch", sets, under_pytorch().convert_batch))
    print(markdown(rows), flush=True)

    if options.peer:
        sample = [case for cases in sets.values() for case in cases][:: options.peer_every]
        commands = {"ours": f"{OURS} --careful", "the peer": options.peer}
        head = ["", "CER", "characters a second", "start-up", "memory"]
        print(markdown([head, *(command_row(*pair, sample) for pair in commands.items())]))


if __name__ == "__main__":
    main()
