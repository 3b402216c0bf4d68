"""How often pruning loses the path that an exact search finds.

python eval/benchmarks/search_errors.py TUNE_FILE [--every N]

A sentence counts as found if its text is the exact search's, or scores at least as well. The latter
can happen, since paths merge by the word model's state while the character model sees further back.
"""

from __future__ import annotations

import math
import sys
from pathlib import Path

import pinyin_lm
from pinyin_lm.metrics.cases import read_test_set

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.searches import line_decoder

ROUNDING = 1e-4


def best_paths(lines: list[str], fast: bool, **limits: float) -> list[tuple[float, str]]:
    decoder = line_decoder(fast, beam=limits.pop("beam", None))
    for name, value in limits.items():
        setattr(decoder.search, name, value)
    paths = (decoder.nbest(line, 1)[0] for line in lines)
    return [(score, "".join(piece[0] for piece in pieces)) for score, pieces in paths]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tune")
    parser.add_argument("--every", type=int, default=1, help="use only every n-th sentence")
    arguments = parser.parse_args()
    cases = read_test_set(arguments.tune).cases[:: arguments.every]
    lines = [case.pinyin.replace(" ", "") for case in cases]
    rows = [["search", "finds the exact path", "CER"]]
    for fast, flag in ((False, "default"), (True, "`--fast`")):
        exact = best_paths(lines, fast, beam=math.inf)
        searches = {
            f"{flag}, exact": exact,
            f"{flag}, without look-ahead": best_paths(lines, fast, look_ahead=math.inf),
            flag: best_paths(lines, fast),
        }
        for title, paths in searches.items():
            found = sum(
                text == best_text or score > best_score - ROUNDING
                for (score, text), (best_score, best_text) in zip(paths, exact)
            )
            rate = pinyin_lm.error_rate([case.text for case in cases], [text for _, text in paths])
            rows.append([title, f"{found / len(lines):.1%}", f"{rate.cer:.2f}"])
    print(markdown(rows))


if __name__ == "__main__":
    main()
