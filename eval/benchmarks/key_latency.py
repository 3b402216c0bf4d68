"""The time to answer a key, beside a peer's, in one run.

python eval/benchmarks/key_latency.py TEST_FOLDER --peer COMMAND

Each sentence is typed key by key, and ten candidates are fetched after each key. The peer reads the
same lines and prints key_p50_ms=… key_p99_ms=… to standard error.
"""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Iterable
from pathlib import Path

import pinyin_lm

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import run

HELD_REPEATS = 200


def milliseconds(composer: pinyin_lm.Composer, lines: Iterable[str]) -> list[float]:
    times = []
    for line in lines:
        composer.reset()
        for key in line:
            started = time.perf_counter()
            composer.type(key)
            composer.candidates(10)
            times.append(1000 * (time.perf_counter() - started))
    return sorted(times)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tests", type=Path)
    parser.add_argument("--peer", required=True)
    parser.add_argument("--every", type=int, default=1, help="use only every n-th sentence")
    arguments = parser.parse_args()
    cases = [case for cases in read_sets(arguments.tests).values() for case in cases]
    lines = [case.pinyin.replace(" ", "") for case in cases[:: arguments.every]]
    report = run(arguments.peer, lines).messages
    peer = [float(re.search(f"key_p{n}_ms=(\\S+)", report)[1]) for n in (50, 99)]
    rows = [["", "median", "99th percentile"], ["peer", *(f"{ms:.2f} ms" for ms in peer)]]
    for title, options in (("pinyin-lm", {}), ("pinyin-lm, all fuzzy sounds on", {"fuzzy": True})):
        times = milliseconds(pinyin_lm.Composer(**options), lines)
        ours = [times[len(times) * n // 100] for n in (50, 99)]
        rows.append(
            [title, *(f"{ms:.2f} ms ({ms / theirs:.2f}×)" for ms, theirs in zip(ours, peer))]
        )
    print(markdown(rows))
    held = milliseconds(
        pinyin_lm.Composer(), (key * HELD_REPEATS for key in "abcdefghijklmnopqrstuvwxyz',1")
    )
    print(f"any key held for {HELD_REPEATS} repeats: at worst {held[-1]:.1f} ms for one")


if __name__ == "__main__":
    main()
