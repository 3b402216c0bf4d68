"""How converting scales with threads and with the length of a line, and the work for each
character.

python eval/benchmarks/threads_and_length.py TEST_FOLDER [--cachegrind]

With valgrind installed, --cachegrind counts the misses of a simulated 2 MB cache.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for
from shared.data import read_sets
from shared.engines import OURS, run
from shared.searches import line_decoder

COPIES = 40
_CACHEGRIND = (
    "valgrind --tool=cachegrind --cache-sim=yes --LL=2097152,16,64 --cachegrind-out-file=/dev/null"
)


def simulated(command: str, lines: list[str]) -> list[int]:
    report = run(f"{_CACHEGRIND} {command}", lines).messages
    return [
        int(re.search(f"{key}:\\s+([\\d,]+)", report)[1].replace(",", ""))
        for key in ("I +refs", "LLd misses")
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tests", type=Path)
    parser.add_argument("--cachegrind", action="store_true")
    arguments = parser.parse_args()
    cases = [case for cases in read_sets(arguments.tests).values() for case in cases]
    lines = [case.pinyin.replace(" ", "") for case in cases]

    one, two = (
        min(run(f"{OURS} --jobs {n}", lines * COPIES).wall_seconds for _ in range(3))
        for n in (1, 2)
    )
    idle = min(run(OURS, ["ni"]).wall_seconds for _ in range(3))
    print(f"two threads are {(one - idle) / (two - idle):.2f} times as fast as one, start-up aside")

    sample, times = lines[:6000], {}
    for size in (1, 10, 100, 1000):
        joined = ["".join(sample[at : at + size]) for at in range(0, len(sample), size)]
        times[size] = size * (
            min(run(f"{OURS} --jobs 1", joined * 2).cpu_seconds for _ in range(3)) - idle
        )
        if size > 1:
            ratio = times[size] / times[size // 10]
            print(f"a line of {size:,} sentences takes {ratio:.1f} times one of {size // 10:,}")

    for flag in ("", "--fast"):
        characters = sum(len(case.text) for case in cases)
        decoder = line_decoder(fast=bool(flag))
        decoder.convert("\n".join(lines))
        work = {name: round(count / characters, 1) for name, count in decoder.search.work.items()}
        print(f"for each character {flag}: {work}")
        if arguments.cachegrind:
            characters = sum(len(case.text) for case in cases[::2])
            busy, quiet = (
                simulated(f"{OURS} --jobs 1 {flag}", part) for part in (lines[::2], ["ni"])
            )
            instructions, misses = ((a - b) / characters for a, b in zip(busy, quiet))
            print(f"  {instructions:,.0f} instructions and {misses:.0f} cache misses")


if __name__ == "__main__":
    main()
