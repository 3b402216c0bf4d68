"""Refit the proofreader's logistic weights on wrong<TAB>right files, and print them.

python eval/tuning/proofreading.py TUNE_FOLDER [--lines N] [--careful | --rescorer NAME]

With no flag these are `ConfidenceWeights`, in correction/calibration.py. With --careful they are
`NeuralWeights`, and with a rescorer of contests `ContestWeights`, both in proofreading/settings.py.
Files named `ocr…` get the cause "shape".
"""

from __future__ import annotations

import sys
from pathlib import Path

from pinyin_lm.correction.calibration import ConfidenceWeights, TextCalibration
from pinyin_lm.correction.logistic import Example, fit_weights
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.metrics.pairs import read_pairs
from pinyin_lm.proofreading.character_search import CharacterSearch
from pinyin_lm.proofreading.settings import ContestWeights, NeuralWeights
from pinyin_lm.proofreading.tuning import SentencePair, examples
from pinyin_lm.rescoring.choosing import choose_rescorer

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for

PRIOR_WEIGHT = 0.5  # toward 0: only enough to keep a rare feature's weight finite


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lines", type=int, help="use only so many of each file")
    parser.add_argument("--careful", action="store_true")
    parser.add_argument("--rescorer")
    arguments = parser.parse_args()

    resources = SearchResources(None)
    rescorer = choose_rescorer(arguments.careful, arguments.rescorer, None)
    found: list[Example] = []
    fields = ConfidenceWeights._fields
    for path in sorted(arguments.folder.glob("*.tsv")):
        cases = read_pairs(path.read_text("utf-8").splitlines(), path.name)[: arguments.lines]
        pairs = [SentencePair(c.pinyin, c.text) for c in cases if len(c.pinyin) == len(c.text)]
        cause = "shape" if path.name.startswith("ocr") else "both"
        search = CharacterSearch(resources, TextCalibration(cause), rescorer)
        found += examples(pairs, search)
        if rescorer:
            fields = NeuralWeights._fields if search.neural else ContestWeights._fields
    for name, weight in zip(fields, fit_weights(found, [0] * len(fields), PRIOR_WEIGHT)):
        print(f"    {name}: float = {weight:.2f}")


if __name__ == "__main__":
    main()
