"""Refit the default weight of the language model, and the default confidence curve, for lattices.

python eval/tuning/lattices.py LABELLED_LATTICES…

Give one file for each recogniser. The defaults of `Calibration`, in correction/calibration.py, are
chosen near the mean that this prints.
"""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import mean

import pinyin_lm

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    rows = {}
    for path in parser.parse_args().files:
        tuned = pinyin_lm.tune(pinyin_lm.read_lattices(path, labelled=True), confusions=False)
        rows[path.name] = (tuned.lm_scale, *tuned.confidence)
    rows["mean"] = tuple(map(mean, zip(*rows.values())))
    rows["shipped"] = (pinyin_lm.Calibration.lm_scale, *pinyin_lm.Calibration.confidence)
    body = [[name, *(f"{value:.2f}" for value in values)] for name, values in rows.items()]
    print(markdown([["file", "lm_scale", "confidence slope", "confidence offset"], *body]))


if __name__ == "__main__":
    main()
