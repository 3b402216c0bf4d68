"""`correct` on sentences with real errors: strict F1, harm, and speed beside a peer.

python eval/benchmarks/correcting.py FOLDER [--peer COMMAND --tests TEST_FOLDER] [--careful]

The folder holds wrong<TAB>right files. Those named `ocr…` get --cause shape. Harm is measured
twice: on the right sentences that stand among the wrong ones, and on a file of all the right ones.
"""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from pinyin_lm import Proofreader
from pinyin_lm.metrics.cases import Case
from pinyin_lm.metrics.cer import error_rate
from pinyin_lm.metrics.pairs import correction_report, read_pairs

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import PROGRAM, run, score

HEAD = ["file", "strict F1", "errors removed", "harmed, in right text", "harmed, among wrong ones"]


class Figures(NamedTuple):
    """In percent. None where the file has no sentence to measure it on."""

    f1: float
    errors_removed: float
    harmed_in_right_text: float | None
    harmed_among_wrong: float | None


def figures_of(cases: list[Case], proofreader: Proofreader, with_right_text: bool) -> Figures:
    def corrected(sentences: list[str]) -> list[str]:
        return proofreader.correct("\n".join(sentences)).split("\n")

    right = [case.text for case in cases]
    answers = corrected([case.pinyin for case in cases])
    report = correction_report(cases, answers)
    removed = 100 * (1 - error_rate(right, answers).cer / report["cer_before"])
    alone = among = None
    if with_right_text:
        alone = 100 * mean(answer != text for answer, text in zip(corrected(right), right))
    if report["right_sentences"]:
        among = 100 * report["harmed_sentences"] / report["right_sentences"]
    return Figures(report["f1"], removed, alone, among)


def print_speed(lines: list[str], peer: str, tests: Path) -> None:
    peers = score(peer, list(read_sets(tests).values()), unspaced=False).speed
    command = f"{PROGRAM} correct --format text"
    seconds = run(command, lines).cpu_seconds - run(command, ["好"]).cpu_seconds
    ours = sum(map(len, lines)) / seconds
    print(f"{ours:,.0f} characters per CPU second: {ours / peers:.1f}× the peer's {peers:,.0f}")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer")
    parser.add_argument("--tests", type=Path)
    parser.add_argument("--threshold", type=float)
    parser.add_argument("--lines", type=int, help="use only so many of each file")
    parser.add_argument("--careful", action="store_true")
    parser.add_argument("--no-right-text", action="store_true", help="halves the time")
    arguments = parser.parse_args()

    rows: dict[str, list[float | None]] = {}
    wrong_lines = []
    for path in sorted(arguments.folder.glob("*.tsv")):
        cases = read_pairs(path.read_text("utf-8").splitlines(), path.name)[: arguments.lines]
        cause = "shape" if path.name.startswith("ocr") else "both"
        proofreader = Proofreader(
            cause=cause, careful=arguments.careful, threshold=arguments.threshold
        )
        rows[path.stem] = list(figures_of(cases, proofreader, not arguments.no_right_text))
        wrong_lines += [case.pinyin for case in cases]
    columns = ([value for value in column if value is not None] for column in zip(*rows.values()))
    rows["mean"] = [mean(values) if values else None for values in columns]
    body = [[name, *("" if x is None else f"{x:.1f}" for x in row)] for name, row in rows.items()]
    print(markdown([HEAD, *body]))
    if arguments.peer:
        print_speed(wrong_lines, arguments.peer, arguments.tests)


if __name__ == "__main__":
    main()
