"""Adapting a base model to fields that it has never seen.

python eval/benchmarks/adapting.py CORPUS… --field FILE [--field FILE …] \\
    --tests TEST_FOLDER --work FOLDER

The fields' files are left out of the corpus. The base model follows the default one's recipe,
without --refine and with one pass for the character model. Every tenth document of a field is for
testing, and about a million characters of the others are for adapting.
"""

from __future__ import annotations

import os
import sys
import time
from pathlib import Path
from statistics import mean

import pinyin_lm
from pinyin_lm.files.reading import expand, read_lines
from pinyin_lm.metrics.cases import Case, generated_cases

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets

ADAPTING_CHARACTERS = 1_000_000
TEST_CLAUSES = 8000


def cer(model: pinyin_lm.Model, cases: list[Case]) -> float:
    answers = pinyin_lm.Converter(model).convert_batch(
        case.pinyin.replace(" ", "") for case in cases
    )
    return pinyin_lm.error_rate([case.text for case in cases], answers).cer


def main() -> None:
    parser = parser_for(__doc__, cache=True)
    parser.add_argument("corpus", nargs="*")
    parser.add_argument("--field", action="append", required=True)
    parser.add_argument("--leave-out", action="append", default=[], help="a file too like a field")
    parser.add_argument("--tests", type=Path, required=True)
    parser.add_argument(
        "--work", type=Path, required=True, help="keeps the base model between runs"
    )
    parser.add_argument("--base", help="a model that has not seen the fields, in place of a corpus")
    arguments = parser.parse_args()
    if bool(arguments.corpus) == bool(arguments.base):
        parser.error("give either a corpus or --base")
    work = arguments.work
    general = list(read_sets(arguments.tests).values())
    work.mkdir(parents=True, exist_ok=True)
    if not arguments.base and not (work / "base").exists():
        apart = arguments.field + arguments.leave_out
        files = [
            f
            for f in expand(arguments.corpus)
            if not any(os.path.samefile(f, other) for other in apart)
        ]
        options = {"drop_repeats": True, "simplify": True, "spoken": True, "large_dictionary": True}
        options |= {"vocabulary_size": 130_000, "max_word_length": 7, "cache": arguments.cache}
        options |= {"max_size": 63_900_000, "for_pinyin": True, "quantise": True}
        pinyin_lm.train(
            files, work / "base", character_model=12_000_000, character_passes=1, **options
        )
    base = pinyin_lm.Model(arguments.base or work / "base")
    rows = [
        [
            "field",
            "characters",
            "time",
            "new words",
            "weight",
            "CER on the field",
            "CER on the general sets",
        ]
    ]
    for field in arguments.field:
        documents = "\n".join(read_lines(field)).split("\n\n")
        rest = [document for number, document in enumerate(documents) if number % 10]
        share = ADAPTING_CHARACTERS / sum(map(len, rest))
        text = "\n".join(d for n, d in enumerate(rest) if int((n + 1) * share) > int(n * share))
        (work / "text").write_text(text, "utf-8")
        seen = set(text.split("\n"))
        cases = generated_cases(
            [line for d in documents[::10] for line in d.split("\n") if line not in seen]
        )
        cases = cases[:: len(cases) // TEST_CLAUSES + 1]
        started = time.perf_counter()
        result = pinyin_lm.adapt(work / "text", work / "adapted", model=base)
        seconds = time.perf_counter() - started
        own = [cer(model, cases) for model in (base, result.model)]
        others = [mean(cer(model, each) for each in general) for model in (base, result.model)]
        changes = (
            f"{own[0]:.2f} to {own[1]:.2f} ({own[1] / own[0] - 1:+.0%})",
            "{:.2f} to {:.2f}".format(*others),
        )
        name = Path(field).name.partition(".")[0]
        rows.append(
            [
                name,
                f"{len(text):,}",
                f"{seconds:.0f} s",
                f"{result.new_words:,}",
                f"{result.weight:.2f}",
                *changes,
            ]
        )
    print(markdown(rows))


if __name__ == "__main__":
    main()
