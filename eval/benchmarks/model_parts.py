"""What each part of the default model contributes, added one at a time.

python eval/benchmarks/model_parts.py CORPUS… --tune FILE --tests TEST_FOLDER

The word models are pruned to the room that the default model's has.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from statistics import mean

import pinyin_lm

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets


def main() -> None:
    parser = parser_for(__doc__, cache=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--tune", type=Path, required=True)
    parser.add_argument("--tests", type=Path, required=True)
    arguments = parser.parse_args()
    groups = [read_sets(path).values() for path in (arguments.tune, arguments.tests)]
    rows = [["model", "MB", "tuning set", "test sets"]]

    def measure(title: str, model: pinyin_lm.Model) -> None:
        converter = pinyin_lm.Converter(model)

        def cer(cases: list) -> float:
            answers = converter.convert_batch(case.pinyin.replace(" ", "") for case in cases)
            return pinyin_lm.error_rate([case.text for case in cases], answers).cer

        rates = (f"{mean(map(cer, sets)):.2f}" for sets in groups)
        rows.append([title, f"{model.info()['bytes'] / 1e6:.0f}", *rates])

    default = pinyin_lm.Model()
    size = default.info()["bytes"] - default.info()["character_model_bytes"]
    options = {
        "drop_repeats": True,
        "simplify": True,
        "large_dictionary": True,
        "cache": arguments.cache,
    }
    options |= {"vocabulary_size": 130_000, "max_word_length": 7}
    with tempfile.TemporaryDirectory() as name:
        whole, small = Path(name, "whole"), Path(name, "small")
        pinyin_lm.train(arguments.corpus, whole, **options)
        measure("word trigram", pinyin_lm.prune(whole, small, max_size=size, quantise=True))
        pinyin_lm.train(arguments.corpus, whole, spoken=True, **options)
        measure("with `--spoken`", pinyin_lm.prune(whole, small, max_size=size, quantise=True))
        measure(
            "and `--for-pinyin`",
            pinyin_lm.prune(whole, small, max_size=size, quantise=True, for_pinyin=True),
        )
        measure("and `--refine`", pinyin_lm.prune(default, small, character_model=False))
        measure("and the character model: the default", default)
        measure("for comparison: the second, not pruned", pinyin_lm.Model(whole))
    print(markdown(rows))


if __name__ == "__main__":
    main()
