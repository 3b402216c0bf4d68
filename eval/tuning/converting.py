"""Refit the mixture of the two models, and the widths of the search, in pinyin/settings.py.

python eval/tuning/converting.py TUNE_FILE [--price CER] [--fast-price CER]

The mixture is fitted for the fewest errors. A width is fitted for the fewest errors plus a price on
the search's work: so many points of CER for each doubling. Work is counted and not timed, so the
result is the same on any machine.
"""

from __future__ import annotations

import math
import sys
from functools import partial
from pathlib import Path

import pinyin_lm
from pinyin_lm.metrics.cases import Case, read_test_set
from pinyin_lm.pinyin.settings import CONVERSION

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for
from shared.searches import line_decoder
from shared.tuning import coordinate_search

MIXING_TRIALS = {
    "mixing.beside_unigram": (-0.04, 0, 0.04, 0.1, 0.16),
    "mixing.beside_bigram": (-0.16, -0.12, -0.08, -0.04, 0),
    "mixing.beside_trigram": (-0.24, -0.18, -0.12, -0.06, 0),
    "mixing.word_cost": (0, 0.2, 0.3, 0.4, 0.5, 0.6),
    "mixing.backoff_cost": (0, 0.1, 0.2, 0.3),
    "mixing.rarity_bonus": (0, 0.05, 0.1, 0.15),
}
WIDTH_FACTORS = (0.8, 0.9, 1, 1.1, 1.25)
WIDTHS = ("look_ahead", "reach", "beam", "state_beam", "max_candidates", "max_states")
# Roughly what each costs in time, in probes of the n-gram tables. From a profile of `convert`.
FIXED_WORK = 8.0  # for each character: reading the keys, matching words, and looking ahead
WORK_PER_CANDIDATE = 0.4
WORK_PER_CHARACTER_SCORED = 1.3


def loss(cases: list[Case], fast: bool, price: float) -> float:
    decoder = line_decoder(fast)
    answers = decoder.convert("\n".join(case.pinyin.replace(" ", "") for case in cases))
    rate = pinyin_lm.error_rate([case.text for case in cases], answers.split("\n")).cer
    counts = decoder.search.work
    work = counts["probes"] + WORK_PER_CANDIDATE * counts["candidates"]
    work += WORK_PER_CHARACTER_SCORED * counts["characters"]
    return rate + price * math.log2(1 + work / (FIXED_WORK * len(answers)))


def width_trials(name: str) -> dict[str, list[float]]:
    trials = {}
    for width in WIDTHS:
        present = getattr(getattr(CONVERSION, name), width)
        digits = None if isinstance(present, int) else 2
        values = {round(present * factor, digits) for factor in WIDTH_FACTORS}
        trials[f"{name}.{width}"] = sorted(values)
    return trials


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tune")
    parser.add_argument("--price", type=float, default=0.3)
    parser.add_argument("--fast-price", type=float, default=0.8)
    arguments = parser.parse_args()
    cases = read_test_set(arguments.tune).cases
    coordinate_search(CONVERSION, MIXING_TRIALS, partial(loss, cases, False, 0))
    for name, fast, price in (
        ("plain_limits", False, arguments.price),
        ("plain_fast_limits", True, arguments.fast_price),
    ):
        coordinate_search(CONVERSION, width_trials(name), partial(loss, cases, fast, price))


if __name__ == "__main__":
    main()
