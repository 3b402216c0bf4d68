"""Measure `rescore`, hot words, `score --numbers` and a tuned `correct` on real recognisers'
results.

python eval/benchmarks/speech.py SPEECH_FOLDER --absent NAMES [--careful]

The folder has entities.txt, and tune/ and test/ with conformer.nbest.tsv, conformer.ref.txt,
whisper.tsv and magicdata.tsv. NAMES is a list of at least 10,000 names from elsewhere.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any

import pinyin_lm
from pinyin_lm.correction.terms import read_terms
from pinyin_lm.metrics.nbest import rescoring_report, with_references

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

LONG_LIST = 10_000
REPEATS = 10  # of the text that is timed


def columns(path: Path) -> tuple[list[str], list[str]]:
    """What was recognised, and the references."""
    rows = [line.partition("\t") for line in path.read_text("utf-8").splitlines()]
    return [row[0] for row in rows], [row[2] for row in rows]


def seconds_to_correct(text: str, words: list[str] | None) -> float:
    started = time.process_time()
    pinyin_lm.Proofreader(cause="sound", words=words).correct(text)
    return time.process_time() - started


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--absent", type=Path, required=True)
    parser.add_argument("--careful", action="store_true")
    arguments = parser.parse_args()
    test = arguments.folder / "test"

    lists = pinyin_lm.read_nbest(test / "conformer.nbest.tsv")
    labelled = with_references(lists, test / "conformer.ref.txt", None)
    references = "\n".join(each.reference or "" for each in labelled)
    names = list(read_terms(arguments.folder / "entities.txt"))
    absent = [word for word in read_terms(arguments.absent) if word not in references]
    runs: dict[str, dict[str, Any]] = {
        "rescore": {},
        "with the names": {"words": names},
        "with names that do not occur": {"words": absent[: len(names)]},
    }
    if arguments.careful:
        runs["--careful"] = {"careful": True}
        runs["--careful, with the names"] = {"careful": True, "words": names}
    rates = {}
    for title, options in runs.items():
        results = pinyin_lm.NbestRescorer(**options).rescore_batch(e.hypotheses for e in labelled)
        report = rescoring_report(labelled, [result.text for result in results])
        rates |= {
            "first": report["cer_before"],
            "oracle": report["cer_oracle"],
            title: report["cer"],
        }

    whisper, spoken = columns(test / "whisper.tsv")
    for title, numbers in (("Whisper", False), ("Whisper, --numbers", True)):
        rates[title] = pinyin_lm.score(spoken, whisper, simplify=True, numbers=numbers).cer
    weak, spoken = columns(test / "magicdata.tsv")
    tuned = pinyin_lm.tune(
        zip(*columns(arguments.folder / "tune" / "magicdata.tsv")), cause="sound"
    )
    corrected = pinyin_lm.correct("\n".join(weak), calibration=tuned).split("\n")
    rates["MagicData"] = pinyin_lm.score(spoken, weak).cer
    rates["MagicData, tuned"] = pinyin_lm.score(spoken, corrected).cer
    print(markdown([["", "CER %"], *([title, f"{rate:.2f}"] for title, rate in rates.items())]))

    text = "".join(each.hypotheses[0].text + "\n" for each in labelled) * REPEATS
    ratio = seconds_to_correct(text, absent[:LONG_LIST]) / seconds_to_correct(text, None)
    print(f"With {len(absent[:LONG_LIST]):,} words, `correct` takes {ratio:.2f} times as long.")


if __name__ == "__main__":
    main()
