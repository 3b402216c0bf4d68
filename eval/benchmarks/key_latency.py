"""The time to answer a key, beside a peer's, in one run.

python eval/benchmarks/key_latency.py TEST_FOLDER --peer COMMAND

Each sentence is typed key by key, and ten candidates are fetched after each key. The peer reads the
same lines and prints key_p50_ms=… key_p99_ms=… to standard error.
"""

from __future__ import annotations

import json
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pinyin_lm

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import PROGRAM, run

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


def round_trips(lines: Iterable[str]) -> list[float]:
    """Through `pinyin-lm engine`, with an empty profile."""
    pipes: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "bufsize": 1,
        "encoding": "utf-8",
    }
    times = []
    with (
        tempfile.TemporaryDirectory() as profile,
        subprocess.Popen(
            [*shlex.split(PROGRAM), "engine", "--profile", profile], **pipes
        ) as engine,
    ):
        engine.stdout.readline()
        for line in lines:
            for key in [*line, "Escape"]:
                started = time.perf_counter()
                engine.stdin.write(json.dumps({"type": "key", "key": key}) + "\n")
                json.loads(engine.stdout.readline())
                times.append(1000 * (time.perf_counter() - started))
            times.pop()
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
    if "key_p50_ms" not in report:
        parser.error("the peer printed no key_p50_ms. libime's driver needs --keys")
    peer = [float(re.search(f"key_p{n}_ms=(\\S+)", report)[1]) for n in (50, 99)]
    rows = [["", "median", "99th percentile"], ["peer", *(f"{ms:.2f} ms" for ms in peer)]]
    for title, times in (
        ("pinyin-lm", milliseconds(pinyin_lm.Composer(), lines)),
        ("with all fuzzy sounds on", milliseconds(pinyin_lm.Composer(fuzzy=True), lines)),
        ("there and back through `engine`", round_trips(lines)),
    ):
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
