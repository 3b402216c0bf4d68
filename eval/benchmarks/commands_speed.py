"""The speed of `correct`, `ocr`, `rescore` and `lint`: beside an earlier release, and on all cores.

python eval/benchmarks/commands_speed.py --release COMMAND \\
    --pinyin FOLDER --drafts FILE --lattices FILE --nbest FILE

COMMAND is the earlier release's `pinyin-lm`. The drafts are rows of wrong<TAB>right. The two
programs take turns, and each figure is the median of several rounds.
"""

from __future__ import annotations

import shlex
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

from pinyin_lm.files.reading import read_lines
from pinyin_lm.files.threads import available_cores

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import FOUND_TYPOS, PROGRAM, Run, run

ROUNDS = 7
LARGE_ROUNDS = 3
LARGE_SECONDS = 8  # that a large input takes on one core
PAGE_CHARACTERS = 3000


class Job(NamedTuple):
    command: str
    lines: Sequence[str]
    released_as: str | None  # what the release's speed is taken from, if it has such a command


def medians(runs: Sequence[Callable[[], Run]], rounds: int, field: str) -> list[float]:
    results = [[getattr(each(), field) for each in runs] for _ in range(rounds)]
    return [median(column) for column in zip(*results)]


def cpu_seconds(commands: Sequence[str], lines: Sequence[str]) -> list[tuple[float, float]]:
    """For each command, with all the lines and with the first alone."""
    runs = [
        lambda command=command, given=given: run(command, given)
        for command in commands
        for given in (lines, lines[:1])
    ]
    seconds = medians(runs, ROUNDS, "cpu_seconds")
    return list(zip(seconds[::2], seconds[1::2]))


def gain_of_cores(command: str, lines: Sequence[str], copies: int) -> float:
    """By the clock, with start-up. Each copy of an N-best list gets ids of its own."""
    is_nbest = command == "rescore"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input.txt")
        large = (f"{n}_{line}" if is_nbest else line for n in range(copies) for line in lines)
        path.write_text("".join(line + "\n" for line in large), "utf-8")
        redirected = f"{PROGRAM} {command} {{}} < {shlex.quote(str(path))}"
        runs = [
            lambda flag=flag: run(shlex.join(["sh", "-c", redirected.format(flag)]))
            for flag in ("--jobs 1", "")
        ]
        one, all_cores = medians(runs, LARGE_ROUNDS, "wall_seconds")
    return one / all_cores


def seconds_to_lint_a_page(lines: Sequence[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.md")
        page.write_text("\n\n".join(lines)[:PAGE_CHARACTERS], "utf-8")
        command = f"{PROGRAM} lint {shlex.quote(str(page))}"
        return medians([lambda: run(command, allowed_exit=FOUND_TYPOS)], ROUNDS, "wall_seconds")[0]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--release", required=True)
    for name in ("pinyin", "drafts", "lattices", "nbest"):
        parser.add_argument(f"--{name}", type=Path, required=True)
    arguments = parser.parse_args()
    cases = (case for cases in read_sets(arguments.pinyin).values() for case in cases)
    keys = [case.pinyin.replace(" ", "") for case in cases]
    drafts = [line.partition("\t")[0] for line in read_lines(arguments.drafts)]
    jobs = [
        Job("convert", keys, "convert"),
        Job("convert --fast", keys, "convert --fast"),
        Job("correct", drafts, "correct"),
        Job("correct --cause typing", drafts, "correct"),
        Job("ocr", list(read_lines(arguments.lattices)), "ocr"),
        Job("rescore", list(read_lines(arguments.nbest)), None),
    ]
    cores = f"on {available_cores()} cores"
    rows = [["command", "CPU seconds", "beside the release", "with start-up", cores]]
    for command, lines, released_as in jobs:
        commands = [f"{PROGRAM} {command}"]
        commands += [f"{arguments.release} {released_as}"] if released_as else []
        (whole, idle), *released = cpu_seconds(commands, lines)
        ratios = ["", ""]
        for their_whole, their_idle in released:
            ratios = [f"{(their_whole - their_idle) / (whole - idle):.2f}×"]
            ratios.append(f"{their_whole / whole:.2f}×")
        gain = gain_of_cores(command, lines, copies=round(LARGE_SECONDS / (whole - idle)) or 1)
        rows.append([f"`{command}`", f"{whole - idle:.2f}", *ratios, f"{gain:.2f}×"])
    print(markdown(rows))
    print(f"`lint` answers on a page in {seconds_to_lint_a_page(drafts):.2f} s.")


if __name__ == "__main__":
    main()
