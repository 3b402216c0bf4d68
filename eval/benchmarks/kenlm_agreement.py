"""Whether modified-kneser-ney equals KenLM's, and the two read each other's ARPA alike.

python eval/benchmarks/kenlm_agreement.py TRAINING TEST --kenlm FOLDER [--order N]

The texts are segmented, with no empty lines. The folder holds lmplz and query.
"""

from __future__ import annotations

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import pinyin_lm
from pinyin_lm.files.arrays import Array
from pinyin_lm.training.arpa.reader import read_arpa

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for


def sorted_entries(path: Path) -> tuple[list[str], list[tuple[Array, Array]]]:
    words, lists = read_arpa(path)
    ranks = np.argsort(np.argsort(np.array(words, object)))
    found = []
    for listed in lists:
        rows = ranks[listed.words]
        # <s> is never predicted: lmplz writes 0 for it, and we write -99.
        scores = np.where(listed.words[:, -1] == words.index("<s>"), 0, listed.scores)
        order = np.lexsort(rows.T)
        found.append((rows[order], np.column_stack((scores, listed.backoffs))[order]))
    return sorted(words), found


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("training", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--kenlm", type=Path, required=True)
    parser.add_argument("--order", type=int, default=3)
    arguments = parser.parse_args()

    def kenlm(*command: object, text: Path) -> str:
        with text.open("rb") as source:
            words = [arguments.kenlm / str(command[0]), *map(str, command[1:])]
            return subprocess.run(
                words, stdin=source, capture_output=True, check=True, text=True
            ).stdout

    with tempfile.TemporaryDirectory() as name:
        ours = Path(name, "ours.arpa")
        theirs = Path(name, "theirs.arpa")
        kenlm("lmplz", "-o", arguments.order, "-S", "1G", "--arpa", theirs, text=arguments.training)
        model = pinyin_lm.train(
            arguments.training, Path(name, "a"), segmented=True, order=arguments.order
        )
        pinyin_lm.export_arpa(model, ours)
        (our_words, our_lists), (their_words, their_lists) = map(sorted_entries, (ours, theirs))
        for order, (a, b) in enumerate(zip(our_lists, their_lists), 1):
            if our_words != their_words or not np.array_equal(a[0], b[0]):
                raise SystemExit(f"the {order}-grams differ")
            print(
                f"the same {len(a[0]):,} {order}-grams; off by at most {abs(a[1] - b[1]).max():.6f}"
            )
        imported = pinyin_lm.import_arpa(theirs, Path(name, "b"))
        for title, own, arpa in (("our model", model, ours), ("lmplz's model", imported, theirs)):
            report = kenlm("query", "-v", "summary", arpa, text=arguments.test)
            by_kenlm = float(re.search(r"including OOVs:\s*(\S+)", report)[1])
            by_us = pinyin_lm.perplexity(arguments.test, own, segmented=True).perplexity
            print(f"perplexity of {title}: {by_us:.4f} by us, {by_kenlm:.4f} by KenLM")


if __name__ == "__main__":
    main()
