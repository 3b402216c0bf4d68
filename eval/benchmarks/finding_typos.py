"""`--cause typing` on real typos: each kind, and recall against false findings.

python eval/benchmarks/finding_typos.py FILE… [--careful] [--plot FILE]

The files have lines of wrong<TAB>right, and each is read as one document. Recall and precision
count sentences that were made exactly right. The table of kinds counts single typos. With --careful
each figure is given without the rescorer and with it. The plot is of the first file.
"""

from __future__ import annotations

import sys
import time
from bisect import bisect_right
from collections import Counter
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from pinyin_lm import Proofreader
from pinyin_lm.documents.blocks import Edit, edited
from pinyin_lm.metrics import plots
from pinyin_lm.metrics.pairs import read_pairs
from pinyin_lm.proofreading.kinds import Kind, kind_of
from pinyin_lm.proofreading.typos.habits import edits_between
from pinyin_lm.proofreading.typos.settings import TYPOS

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

CURVE = [step / 100 for step in range(15, 100, 5)]  # thresholds


class Sentence(NamedTuple):
    wrong: str
    right: str
    confidences: dict[Edit, float]

    def edits(self, threshold: float) -> list[Edit]:
        return [edit for edit, confidence in self.confidences.items() if confidence >= threshold]


class Figures(NamedTuple):
    recall: float
    precision: float
    f1: float
    harmed: float
    false_findings: float  # sentences changed and not made right, in 10,000 characters


def reviewed(path: Path, careful: bool) -> tuple[list[Sentence], float]:
    """With the characters read in a second."""
    cases = read_pairs(path.read_text("utf-8").splitlines(), path.name)
    sentences = [Sentence(case.pinyin, case.text, {}) for case in cases]
    starts = [0, *accumulate(len(each.wrong) + 1 for each in sentences)]
    proofreader = Proofreader(cause="typing", careful=careful, threshold=CURVE[0])
    started = time.perf_counter()
    changes = proofreader.changes("".join(f"{each.wrong}\n" for each in sentences))
    speed = starts[-1] / (time.perf_counter() - started)
    for change in changes:
        number = bisect_right(starts, change.start) - 1
        start = change.start - starts[number]
        edit = Edit(start, start + len(change.original), change.text)
        sentences[number].confidences[edit] = change.confidence
    return sentences, speed


def figures_of(sentences: list[Sentence], threshold: float) -> Figures:
    rows = [(s.wrong, s.right, edited(s.wrong, s.edits(threshold))) for s in sentences]
    hits = sum(wrong != right == answer for wrong, right, answer in rows)
    faulty = sum(wrong != right for wrong, right, _ in rows)
    changed = sum(wrong != answer for wrong, _, answer in rows)
    harmed = sum(wrong == right != answer for wrong, right, answer in rows)
    return Figures(
        recall=100 * hits / faulty,
        precision=100 * hits / max(changed, 1),
        f1=200 * hits / (faulty + changed),
        harmed=100 * harmed / max(len(rows) - faulty, 1),
        false_findings=10_000 * (changed - hits) / sum(len(wrong) for wrong, _, _ in rows),
    )


def kind_rows(runs: dict[str, list[Sentence]]) -> list[list[str]]:
    real: Counter[Kind] = Counter()
    for each in next(iter(runs.values())):
        real.update(kind_of(each.wrong, edit) for edit in edits_between(each.wrong, each.right))
    rows = {kind: [kind.value, str(real[kind])] for kind in Kind if kind is not Kind.TERM}
    for sentences in runs.values():
        found: Counter[tuple[Kind, bool]] = Counter()
        for each in sentences:
            right = edits_between(each.wrong, each.right)
            found.update((kind_of(each.wrong, e), e in right) for e in each.edits(TYPOS.threshold))
        for kind, row in rows.items():
            row += str(found[kind, True]), str(found[kind, False])
    head = [f"{name}: {column}" for name in runs for column in ("found", "false")]
    return [["kind", "typos", *head], *rows.values()]


def plot(runs: dict[str, list[Sentence]], path: Path) -> None:
    with plots.figure(path) as (axes,):
        for name, sentences in runs.items():
            points = [figures_of(sentences, threshold) for threshold in CURVE]
            false_findings = [each.false_findings for each in points]
            (line,) = axes.plot(false_findings, [each.recall for each in points], label=name)
            usual = figures_of(sentences, TYPOS.threshold)
            axes.plot(usual.false_findings, usual.recall, "o", color=line.get_color())
        axes.set(xlabel="false findings in 10,000 characters", ylabel="recall, %")
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.legend()


def main() -> None:
    parser = parser_for(__doc__, plot=True)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--careful", action="store_true")
    arguments = parser.parse_args()
    modes = {"default": False, "--careful": True} if arguments.careful else {"default": False}

    head = ["recall", "precision", "strict F1", "harmed", "false in 10,000", "characters a second"]
    for path in arguments.files:
        runs = {}
        rows = [[path.stem, *head]]
        for name, careful in modes.items():
            runs[name], speed = reviewed(path, careful)
            figures = figures_of(runs[name], TYPOS.threshold)
            rows.append([name, *(f"{figure:.1f}" for figure in figures), f"{speed:,.0f}"])
        print(markdown(rows), markdown(kind_rows(runs)), sep="\n", flush=True)
        if arguments.plot and path == arguments.files[0]:
            plot(runs, arguments.plot)


if __name__ == "__main__":
    main()
