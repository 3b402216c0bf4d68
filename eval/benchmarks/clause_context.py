"""What context across clauses is worth on whole paragraphs, above all for 他, 她 and 它.

python eval/benchmarks/clause_context.py TEXT… [--model FILE] [--paragraphs N]

The texts have a paragraph to a line, and the model must not have seen them. pypinyin gives the
pinyin, and everything that is not Chinese is typed as it stands. Each paragraph is converted
whole, and then with each clause as a line of its own.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

from pypinyin import lazy_pinyin
from rapidfuzz.distance import Levenshtein

import pinyin_lm
from pinyin_lm.files.reading import read_lines

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

PRONOUNS = "他她它"
CHINESE = re.compile("[一-鿿]+")
AFTER_MARK = re.compile("(?<=[，。？！；：、])")


def paragraphs_of(path: str, limit: int) -> list[str]:
    """Evenly spaced ones, with several clauses and nothing that could be taken for pinyin."""
    lines = [line for line in read_lines(path) if not re.search(r"[A-Za-z0-9\s]", line)]
    lines = [line for line in lines if len(AFTER_MARK.split(line)) > 2]
    return lines[:: len(lines) // limit + 1]


def errors(texts: list[str], answers: list[str]) -> tuple[int, int]:
    """Among the pronouns, and in all."""
    pronouns = every = 0
    for text, answer in zip(texts, answers):
        edits = Levenshtein.editops(text, answer)
        pronouns += sum(e.tag != "insert" and text[e.src_pos] in PRONOUNS for e in edits)
        every += len(edits)
    return pronouns, every


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("texts", nargs="+")
    parser.add_argument("--model")
    parser.add_argument("--paragraphs", type=int, default=2000, help="of each text, at most")
    options = parser.parse_args()
    converter = pinyin_lm.Converter(options.model)
    counts = {}
    for path in options.texts:
        texts = paragraphs_of(path, options.paragraphs)
        keys = [CHINESE.sub(lambda run: "".join(lazy_pinyin(run[0])), text) for text in texts]
        apart = ["".join(converter.convert_batch(AFTER_MARK.split(line))) for line in keys]
        chinese = "".join(CHINESE.findall("\n".join(texts)))
        sizes = sum(map(chinese.count, PRONOUNS)), len(chinese)
        found = errors(texts, apart), errors(texts, converter.convert_batch(keys))
        counts[Path(path).name.partition(".")[0]] = [n for row in zip(sizes, *found) for n in row]
    counts["all"] = list(map(sum, zip(*counts.values())))
    rows = [
        ["text", "pronouns", "wrong, by clause", "whole", "characters", "CER, by clause", "whole"]
    ]
    for name, (pronouns, before, after, characters, *wrong) in counts.items():
        change = f"{after:,} ({after / max(before, 1) - 1:+.0%})"
        rates = (f"{100 * count / characters:.2f}" for count in wrong)
        rows.append([name, f"{pronouns:,}", f"{before:,}", change, f"{characters:,}", *rates])
    print(markdown(rows))


if __name__ == "__main__":
    main()
