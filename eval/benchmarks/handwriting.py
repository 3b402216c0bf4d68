"""The default model on handwriting lattices: repairs, confidences, confusions and speed.

python eval/benchmarks/handwriting.py LATTICE_FOLDER [--peer COMMAND --tests TEST_FOLDER]

The folder holds NAME-tune.jsonl.xz and NAME-test.jsonl.xz for each recogniser. With a peer, the
speed of `pinyin-lm ocr` is given beside the peer's on pinyin.
"""

from __future__ import annotations

import shlex
import sys
from pathlib import Path

import pinyin_lm
from pinyin_lm.metrics.repairs import repair_report

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import lattice_sets, read_sets
from shared.engines import PROGRAM, run, score


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("lattices", type=Path)
    parser.add_argument("--peer")
    parser.add_argument("--tests", type=Path)
    parser.add_argument(
        "--careful", action="store_true", help="only with a rescorer, and no tuning"
    )
    arguments = parser.parse_args()
    table = [
        [
            "recogniser",
            "settings",
            "before",
            "after",
            "ceiling",
            "repairable errors repaired",
            "right made wrong",
            "recovered from outside",
        ]
    ]
    bands = [["recogniser", "confidence", "characters", "mean confidence", "right"]]
    characters = {}
    for name, (tuning, test) in lattice_sets(arguments.lattices).items():
        characters[name] = sum(map(len, test))
        settings = (
            {"--careful": {"careful": True}}
            if arguments.careful
            else {
                "none": {},
                "tuned": {"calibration": pinyin_lm.tune(tuning, confusions=False)},
                "tuned, with confusions": {"calibration": pinyin_lm.tune(tuning)},
            }
        )
        for title, keywords in settings.items():
            results = pinyin_lm.LatticeCorrector(**keywords).correct_batch(test)
            report = repair_report(test, results)
            cer = pinyin_lm.error_rate([x.truth for x in test], [r.text for r in results]).cer
            rates = (f"{r:.2f}" for r in (100 - report["cer_before"], 100 - cer, report["ceiling"]))
            repaired = (
                f"{report['repaired'] / report['repairable']:.2%} of {report['repairable']:,}"
            )
            outside = f"{report['recovered_outside']} of {report['outside']:,}"
            table.append([name, title, *rates, repaired, report["made_wrong"], outside])
            bands += [
                [
                    name,
                    f"{b['from']:.2f} to {b['to']:.2f}",
                    f"{b['characters']:,}",
                    f"{b['mean']:.3f}",
                    f"{b['right']:.3f}",
                ]
                for b in report["confidence"] * (not keywords)
            ]
    print(markdown(table))
    if not arguments.careful:
        print(markdown(bands))
    if arguments.peer:
        peer = score(
            arguments.peer, list(read_sets(arguments.tests).values()), unspaced=False
        ).speed
        idle = min(run(f"{PROGRAM} ocr", ["好"]).cpu_seconds for _ in range(3))
        for name, count in characters.items():
            path = shlex.quote(str(arguments.lattices / f"{name}-test.jsonl.xz"))
            seconds = sorted(run(f"{PROGRAM} ocr {path}").cpu_seconds for _ in range(3))[1] - idle
            print(
                f"{name}: {count / seconds / peer:.1f}× the peer's "
                f"{peer:,.0f} characters per CPU second"
            )


if __name__ == "__main__":
    main()
