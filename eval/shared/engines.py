"""Running converters as commands, ours and the peers' alike, and timing them."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import NamedTuple

from pinyin_lm import error_rate
from pinyin_lm.metrics.cases import Case

PROGRAM = shlex.join([sys.executable, "-m", "pinyin_lm"])
OURS = f"{PROGRAM} convert"
FOUND_TYPOS = 3  # the exit status of `lint`
_MIN_SECONDS = 2.0

# A child's peak memory counts its parent's at the fork, so a small process stands between.
_MEASURE = """
import os, sys
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=open(sys.argv[1], "w"))
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Run(NamedTuple):
    answers: list[str]
    messages: str
    cpu_seconds: float
    wall_seconds: float
    megabytes: float


def run(
    command: str, lines: Sequence[str] = (), own_home: bool = True, allowed_exit: int = 0
) -> Run:
    """Feed lines to a command. With `own_home` its home is empty, so it has learned nothing."""
    with tempfile.TemporaryDirectory() as home:
        report = os.path.join(home, "usage")
        environment = {k: v for k, v in os.environ.items() if not k.startswith("XDG_")}
        started = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-S", "-c", _MEASURE, report, *shlex.split(command)],
            input="".join(line + "\n" for line in lines),
            env=environment | {"HOME": home} if own_home else None,
            capture_output=True,
            encoding="utf-8",
        )
        wall = time.perf_counter() - started
        if done.returncode not in (0, allowed_exit):
            raise SystemExit(f"{command}: exit {done.returncode}: {done.stderr[-300:]}")
        with open(report) as usage:
            cpu, kilobytes = map(float, usage.read().split())
    return Run(done.stdout.split("\n")[:-1], done.stderr, cpu, wall, kilobytes / 1000)


def start_up(command: str) -> Run:
    """The fastest of several runs on one syllable."""
    return min((run(command, ["ni"]) for _ in range(5)), key=lambda result: result.cpu_seconds)


class Score(NamedTuple):
    rates: list[float]
    speed: float
    start_up: float
    megabytes: float

    @property
    def mean(self) -> float:
        return sum(self.rates) / len(self.rates)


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


def named_command(text: str) -> tuple[str, str]:
    """An argument type for NAME=COMMAND."""
    name, _, command = text.partition("=")
    if not command:
        raise ValueError(text)
    return name, command
