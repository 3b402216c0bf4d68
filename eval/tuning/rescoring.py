"""Refit how much a rescorer counts beside the decoder.

python eval/tuning/rescoring.py TUNE_FILE [--every N] [--rescorer NAME [--lattices FILE]]

With the default rescorer this is `bonus_weight`, in rescoring/settings.py. With a rescorer of
contests it is `contest_weight`, in pinyin/settings.py and, given lattices, in lattices/settings.py.
"""

from __future__ import annotations

import sys
from pathlib import Path

from pinyin_lm import Converter, LatticeCorrector, error_rate, read_lattices
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.pinyin.settings import CONVERSION
from pinyin_lm.rescoring.choosing import choose_rescorer
from pinyin_lm.rescoring.one_pass import OnePassRescorer
from pinyin_lm.rescoring.settings import RESCORING

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for
from shared.data import read_sets
from shared.tuning import coordinate_search


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tune", type=Path)
    parser.add_argument("--every", type=int, default=10, help="use only every n-th sentence")
    parser.add_argument("--rescorer")
    parser.add_argument("--lattices", type=Path, help="labelled, from one recogniser")
    arguments = parser.parse_args()
    (cases,) = (cases[:: arguments.every] for cases in read_sets(arguments.tune).values())
    converter = Converter(careful=True, rescorer=arguments.rescorer)

    def pinyin_errors() -> float:
        answers = converter.convert_batch(case.pinyin.replace(" ", "") for case in cases)
        return error_rate([case.text for case in cases], answers).cer

    if isinstance(choose_rescorer(True, arguments.rescorer, None), OnePassRescorer):
        coordinate_search(RESCORING, {"bonus_weight": (0.85, 1.0, 1.15)}, pinyin_errors)
        return
    coordinate_search(CONVERSION, {"contest_weight": (0.7, 0.9, 1.1, 1.3)}, pinyin_errors)
    if arguments.lattices:
        lattices = list(read_lattices(arguments.lattices, labelled=True))[:: arguments.every]
        corrector = LatticeCorrector(rescorer=arguments.rescorer)

        def lattice_errors() -> float:
            answers = [result.text for result in corrector.correct_batch(lattices)]
            return error_rate([lattice.truth or "" for lattice in lattices], answers).cer

        coordinate_search(LATTICES, {"contest_weight": (0.5, 0.7, 0.9)}, lattice_errors)


if __name__ == "__main__":
    main()
