"""`correct` on sentences with real errors: F1, harm, and speed beside a peer.

python eval/benchmarks/correcting.py FOLDER [--peer COMMAND --tests TEST_FOLDER] [--careful] [--fit]

The folder holds wrong<TAB>right files. Those named `ocr…` get --cause shape. Harm is
measured twice: on the right sentences that stand among the wrong ones, and on a file of all the
right ones. `--fit` prints the constants of `proofreading/suggestions.py`; give it tuning files.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path

from pinyin_lm import Proofreader
from pinyin_lm.metrics.cases import Case
from pinyin_lm.metrics.cer import error_rate
from pinyin_lm.metrics.pairs import correction_report, read_pairs
from pinyin_lm.proofreading import fitting, verdict

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets
from shared.engines import PROGRAM, run, score


def row_of(name: str, cases: list[Case], proofreader: Proofreader) -> list[str]:
    wrong = [case.pinyin for case in cases]
    right = [case.text for case in cases]
    started = time.perf_counter()
    answers, again = (proofreader.correct("\n".join(x)).split("\n") for x in (wrong, right))
    speed = 2 * sum(map(len, right)) / (time.perf_counter() - started)
    report = correction_report(cases, answers)
    removed = 1 - error_rate(right, answers).cer / report["cer_before"]
    among = (
        report["harmed_sentences"] / report["right_sentences"]
        if report["right_sentences"]
        else None
    )
    alone = sum(a != b for a, b in zip(again, right)) / len(right)
    shares = (f"{100 * x:.1f}" if x is not None else "" for x in (removed, alone, among))
    return [name, f"{report['f1']:.1f}", *shares, f"{speed:,.0f}"]


def print_weights(sets: dict[str, tuple[list[Case], Proofreader]], careful: bool) -> None:
    found = []
    for cases, proofreader in sets.values():
        pairs = [(c.pinyin, c.text) for c in cases if len(c.pinyin) == len(c.text)]
        with proofreader._reviewers.borrowed() as reviewer:
            found += fitting.examples(pairs, reviewer, proofreader._opinion)
    prior = verdict.CAREFUL_WEIGHTS if careful else verdict.WEIGHTS
    print(fitting.logistic_weights(found, (0,) * len(prior), trust=0.5))


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer")
    parser.add_argument("--tests", type=Path)
    parser.add_argument("--threshold", type=float)
    parser.add_argument("--lines", type=int, help="use only so many of each file")
    parser.add_argument("--careful", action="store_true")
    parser.add_argument("--fit", action="store_true")
    arguments = parser.parse_args()
    options = {"careful": arguments.careful, "threshold": arguments.threshold}
    sets = {
        path.stem: (
            read_pairs(path.read_text("utf-8").splitlines(), path.name)[: arguments.lines],
            Proofreader(cause="shape" if path.name.startswith("ocr") else "both", **options),
        )
        for path in sorted(arguments.folder.glob("*.tsv"))
    }
    if arguments.fit:
        print_weights(sets, arguments.careful)
        return
    head = [
        "file",
        "F1",
        "errors removed",
        "harmed, alone",
        "harmed, among wrong ones",
        "characters a second",
    ]
    print(markdown([head, *(row_of(name, *each) for name, each in sets.items())]))
    if arguments.peer:
        peer = score(
            arguments.peer, list(read_sets(arguments.tests).values()), unspaced=False
        ).speed
        lines = [case.pinyin for cases, _ in sets.values() for case in cases]
        spent, idle = (run(f"{PROGRAM} correct", text).cpu_seconds for text in (lines, ["好"]))
        ours = sum(map(len, lines)) / (spent - idle)
        print(f"{ours:,.0f} characters per CPU second: {ours / peer:.1f}× the peer's {peer:,.0f}")


if __name__ == "__main__":
    main()
