"""Wu et al.: Katz, improved Katz and deleted interpolation, on three kinds of test text.

python eval/papers/wu_improved_katz.py --newspaper FILE --news FILE --book FILE

Each file has a paragraph to a line and an empty line between articles.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import pinyin_lm
from pinyin_lm.files.reading import read_lines

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

TEST_CHARACTERS = 150_000
METHODS = {
    "Katz, global": "katz",
    "Katz, local": "katz:discounts=local",
    "improved Katz": "improved-katz",
    "deleted interpolation": "deleted-interpolation",
    "only the factors below 1": "improved-katz:factors=0.25/0.5/0.75/1/1",
    "only the factor 1.5": "improved-katz:factors=1/1/1/1/1.5",
    "fitted factors": "improved-katz:factors=fit",
}


def articles(path: str) -> list[str]:
    """Whole articles or, where the text marks too few, contiguous blocks."""
    lines = list(read_lines(path))
    marked = "\n".join(lines).split("\n\n")
    if len(marked) >= 1000:
        return marked
    return ["\n".join(lines[start : start + 20]) for start in range(0, len(lines), 20)]


def split(path: str) -> tuple[list[str], list[str], list[str]]:
    """Evenly spaced articles to test on, as many to fit on, and the rest."""
    found = articles(path)
    step = max(sum(map(len, found)) // TEST_CHARACTERS, 3)
    return found[::step], found[1::step], [a for n, a in enumerate(found) if n % step > 1]


def main() -> None:
    parser = parser_for(__doc__, cache=True)
    for name in ("--newspaper", "--news", "--book"):
        parser.add_argument(name, required=True)
    arguments = parser.parse_args()
    same, held_out, training = split(arguments.newspaper)
    tests = {
        "same newspaper": same,
        "other news": split(arguments.news)[0],
        "book": split(arguments.book)[0],
    }
    # The paper's last set is far from its training text. This one shows the other extreme.
    tests["training text"] = training[:: max(len(training) // len(same), 1)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, texts in {**tests, "training": training, "held-out": held_out}.items():
            (folder / title).write_text("\n".join(texts), "utf-8")
        rows = pinyin_lm.compare(
            folder / "training",
            [folder / title for title in tests],
            METHODS.values(),
            vocabulary_size=51_007,
            held_out=folder / "held-out",
            drop_repeats=True,
            cache=arguments.cache,
        )
    by_method = {title: [r for r in rows if r.smoothing == m][:-1] for title, m in METHODS.items()}
    baseline = by_method["Katz, global"]
    perplexities = [["perplexity", *tests]]
    errors = [["CER, %", *tests]]
    for title, results in by_method.items():
        changes = (100 * (r.perplexity / b.perplexity - 1) for r, b in zip(results, baseline))
        plain = results is baseline
        perplexities.append(
            [
                title,
                *(
                    f"{r.perplexity:.0f}" + f" ({c:+.1f}%)" * (not plain)
                    for r, c in zip(results, changes)
                ),
            ]
        )
        errors.append(
            [title, *(f"{r.cer:.2f}" + "*" * (not plain and r.p_value < 0.01) for r in results)]
        )
    print(markdown(perplexities), markdown(errors), sep="\n")
    print("* differs from global Katz with p < 0.01")
    print(f"trained on {sum(map(len, training)):,} characters")
    print(*(by_method[title][0].fitted for title in ("deleted interpolation", "fitted factors")))


if __name__ == "__main__":
    main()
