"""Refit the costs of initials, slips and fuzzy sounds, in pinyin/settings.py, on simulated typing.

python eval/tuning/spellings.py TUNE_FILE [--every N]

The loss is the mean error rate of four typists: one who spells everything out, one who abbreviates,
one who slips, and one with an accent. So a cost cannot be lowered at the careful typist's expense.
"""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import mean

from pinyin_lm.ime.composer import shared_keyboard
from pinyin_lm.pinyin.settings import SPELLING_COSTS

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks.typist import abbreviating, first_candidate_cer, slipping, with_an_accent
from shared.console import parser_for
from shared.data import read_sets
from shared.tuning import coordinate_search

TRIALS = {
    "initial": (0.2, 0.5, 0.8, 1.2),
    "next_initial": (0.0, 0.1, 0.3, 0.5),
    "swapped_letters": (1.6, 2.2, 2.8),
    "neighbouring_key": (1.9, 2.2, 2.8),
    "swapped_across": (1.4, 1.8, 2.1),
    "extra_letter": (2.6, 3.2, 3.8),
    "dropped_letter": (1.9, 2.2, 2.6),
    "other_row": (0.0, 0.6, 1.2),
    "short_run": (0.0, 1.0, 2.0),
    "lone_guess": (1.0, 2.0, 3.0),
    "fuzzy_sound": (0.6, 1.0, 1.4),
}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tune", type=Path)
    parser.add_argument("--every", type=int, default=5, help="use only every n-th sentence")
    arguments = parser.parse_args()
    sets = [cases[:: arguments.every] for cases in read_sets(arguments.tune).values()]

    def errors() -> float:
        shared_keyboard.cache_clear()  # its tables hold the costs
        habits = (abbreviating(0), abbreviating(0.25), slipping)
        rates = [first_candidate_cer(sets, habit) for habit in habits]
        return mean([*rates, first_candidate_cer(sets, with_an_accent, fuzzy=True)])

    coordinate_search(SPELLING_COSTS, TRIALS, errors)


if __name__ == "__main__":
    main()
