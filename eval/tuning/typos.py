"""Refit what `--cause typing` has learned, on wrong<TAB>right files, and write it into the package.

python eval/tuning/typos.py DRAFTS_FILE OTHER_FILE… [--careful] [--work FOLDER]

It writes the typists' habits and the plain judge, or with --careful the judge for the rescorer,
which must come second. It needs the extra [tuning].

Each file is cut into parts, and a part's suspects are found with the habits of the other parts, as
those of new text would be. The figures that it prints come from judges that have not seen the part.

Real typos of a whole word, or that add, drop or swap a character, are few. So simulated ones are
planted in the right sentences of the first file too, with weights that follow its number of real
ones.
"""

from __future__ import annotations

import pickle
import random
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from sklearn.neural_network import MLPClassifier

from pinyin_lm import Converter
from pinyin_lm.correction.logistic import probability_of
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.documents.blocks import Block, Edit
from pinyin_lm.documents.parser import APART
from pinyin_lm.files.output import atomic_output
from pinyin_lm.metrics.pairs import read_pairs
from pinyin_lm.proofreading import typos
from pinyin_lm.proofreading.suggestions import DocumentErrorRate
from pinyin_lm.proofreading.typos import habits
from pinyin_lm.proofreading.typos.fitting import Pair, right_edits
from pinyin_lm.proofreading.typos.judging import CAREFUL_FILE, PLAIN_FILE, Judge
from pinyin_lm.proofreading.typos.search import Case, TypoSearch, best_typos, verdicts
from pinyin_lm.rescoring.choosing import choose_rescorer
from pinyin_lm.training.adapter.mistakes import Mistakes

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for

PACKAGE = Path(typos.__file__).parent
PARTS = 5
SHORT_TEXTS = (1, 1, 1, 2, 2, 3, 5, 10, 30, 80)  # sentences; a part is also read in such pieces
PLANTED = "planted"
PLANTED_KINDS = {"extra": 30, "doubled": 15, "missing": 42, "swapped": 13, "homophone": 25}
PLANTED_MASS = 1.9  # of all planted typos, for each real one of another length in the first file
PLANTED_SENTENCES = {False: 2500, True: 600}  # by whether it is careful, which is slow
NETWORKS = 4  # whose log odds are averaged
HIDDEN_UNITS = {False: 16, True: 8}
WEIGHT_DECAY = {False: 0.25, True: 1.0}
THRESHOLDS = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7)

Result = TypeVar("Result")


class Document(NamedTuple):
    """One part of one file, or a piece of it. Of a planted one, only the right changes are kept."""

    name: str
    part: int
    is_whole: bool
    pairs: list[Pair]
    cases: list[Case]
    are_right: list[bool]
    weight: float


def part_of(pairs: list[Pair], part: int) -> list[Pair]:
    """Neighbours stay together, since a book repeats its errors."""
    return pairs[len(pairs) * part // PARTS : len(pairs) * (part + 1) // PARTS]


def text_of(pairs: Sequence[Pair]) -> str:
    return "".join(wrong + APART for wrong, _ in pairs)


def with_planted(pairs: Sequence[Pair], mistakes: Mistakes, rng: random.Random) -> list[Pair]:
    typed = (mistakes.with_typos(right, 1, rng, PLANTED_KINDS) for _, right in pairs)
    return [("".join(each.character for each in t), right) for t, (_, right) in zip(typed, pairs)]


def in_short_texts(pairs: list[Pair], rng: random.Random) -> Iterator[list[Pair]]:
    start = 0
    while start < len(pairs):
        size = rng.choice(SHORT_TEXTS)
        yield pairs[start : start + size]
        start += size


def documents(
    files: dict[str, list[Pair]], judges: Sequence[Judge] | None, rescorer: str | None
) -> Iterator[Document]:
    """With the plain judge of each part, these are the cases of --careful."""
    is_careful = judges is not None
    resources = SearchResources(None)
    neural = choose_rescorer(is_careful, rescorer, None)
    mistakes = Mistakes(Converter(open_end=True))
    rng = random.Random(0)
    first_name, first = next(iter(files.items()))
    planted_count = min(PLANTED_SENTENCES[is_careful], len(first)) // PARTS
    real_count = sum(len(wrong) != len(right) for wrong, right in first)
    planted_weight = PLANTED_MASS * real_count / (planted_count * PARTS)
    for part in range(PARTS):
        own = {name: part_of(pairs, part) for name, pairs in files.items()}
        seen = {pair for pairs in own.values() for pair in pairs}
        others = [pair for pairs in files.values() for pair in pairs if pair not in seen]
        judge = judges[part] if judges else None
        search = TypoSearch(resources, habits.Habits.of_pairs(others), neural, judge)
        own[PLANTED] = with_planted(own[first_name][:planted_count], mistakes, rng)
        for name, pairs in own.items():
            texts = [pairs] if is_careful else [pairs, *in_short_texts(pairs, rng)]
            weight = (planted_weight if name == PLANTED else 1) / (1 if is_careful else 2)
            for text in texts:
                cases, are_right = labelled_cases(search, text, only_right=name == PLANTED)
                yield Document(name, part, text is pairs, text, cases, are_right, weight)
        print(f"part {part + 1} of {PARTS}", file=sys.stderr)


def labelled_cases(
    search: TypoSearch, pairs: Sequence[Pair], only_right: bool
) -> tuple[list[Case], list[bool]]:
    text = text_of(pairs)
    right = right_edits(pairs)
    cases = search.cases(text, range(len(text)))
    kept = [case for case in cases if case.suspect.edit in right or not only_right]
    return kept, [case.suspect.edit in right for case in kept]


def fit(training: Sequence[Document], is_careful: bool) -> Judge:
    """Several networks, side by side as one. The scaling of the inputs goes into the weights."""
    features = np.array([case.features for each in training for case in each.cases], float)
    labels = [is_right for each in training for is_right in each.are_right]
    weights = [each.weight for each in training for _ in each.cases]
    centre = features.mean(0)
    spread = np.maximum(features.std(0), 0.3)  # so that a rare flag is not blown up
    networks = [
        MLPClassifier(
            (HIDDEN_UNITS[is_careful],),
            alpha=WEIGHT_DECAY[is_careful],
            learning_rate_init=0.004,
            batch_size=256,
            max_iter=40,
            random_state=seed,
        ).fit((features - centre) / spread, labels, sample_weight=weights)
        for seed in range(NETWORKS)
    ]
    inputs = np.hstack([network.coefs_[0] for network in networks]) / spread[:, None]
    biases = np.hstack([network.intercepts_[0] for network in networks])
    return Judge(
        input_weights=inputs,
        hidden_biases=biases - centre @ inputs,
        output_weights=np.hstack([network.coefs_[1][:, 0] for network in networks]) / NETWORKS,
        output_bias=np.mean([network.intercepts_[1][0] for network in networks]),
    )


def fit_without_each_part(found: Sequence[Document], is_careful: bool) -> list[Judge]:
    return [fit([d for d in found if d.part != part], is_careful) for part in range(PARTS)]


def answers(document: Document, judge: Judge, threshold: float) -> list[str]:
    text = text_of(document.pairs)
    judged = verdicts(document.cases, judge, text, range(len(text)), DocumentErrorRate())
    likely = [each for each in judged if probability_of(each.log_odds) >= threshold]
    edits = [Edit(each.start, each.end, each.text) for each in best_typos(likely, text)]
    return Block.of_text(text).edited(edits).split(APART)


def print_figures(found: Sequence[Document], judges: Sequence[Judge], names: Sequence[str]) -> None:
    rows = [["file", "threshold", "recall", "precision", "F1", "false in 10,000 characters"]]
    for name in names:
        for threshold in THRESHOLDS:
            results = [
                (wrong, right, answer)
                for each in found
                if each.name == name and each.is_whole
                for (wrong, right), answer in zip(
                    each.pairs, answers(each, judges[each.part], threshold)
                )
            ]
            hits = sum(wrong != right == answer for wrong, right, answer in results)
            faulty = sum(wrong != right for wrong, right, _ in results)
            changed = sum(wrong != answer for wrong, _, answer in results)
            length = sum(len(wrong) for wrong, _, _ in results)
            figures = (
                100 * hits / faulty,
                100 * hits / max(changed, 1),
                200 * hits / (faulty + changed),
                10_000 * (changed - hits) / length,
            )
            rows.append([name, str(threshold), *(f"{figure:.1f}" for figure in figures)])
    print(markdown(rows))


def kept_in(folder: Path | None, name: str, make: Callable[[], Result]) -> Result:
    """Finding the suspects takes minutes, so it can be kept while the fit is tried."""
    if folder is None:
        return make()
    if not (folder / name).exists():
        folder.mkdir(parents=True, exist_ok=True)
        with atomic_output(folder / name) as file:
            pickle.dump(make(), file)
    return pickle.loads((folder / name).read_bytes())


def write(name: str, text: str) -> None:
    with atomic_output(PACKAGE / name) as file:
        file.write(f"{text}\n".encode())


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--careful", action="store_true")
    parser.add_argument("--rescorer", help="another adapter than the shipped one")
    parser.add_argument("--work", type=Path, help="keeps the suspects for the next run")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "Stochastic Optimizer")  # it is stopped early on purpose

    files = {}
    for path in arguments.files:
        cases = read_pairs(path.read_text("utf-8").splitlines(), path.name)
        files[path.stem] = [(case.pinyin, case.text) for case in cases]

    found = kept_in(arguments.work, "plain", lambda: list(documents(files, None, None)))
    judges = fit_without_each_part(found, is_careful=False)
    if arguments.careful:
        found = kept_in(
            arguments.work, "careful", lambda: list(documents(files, judges, arguments.rescorer))
        )
        judges = fit_without_each_part(found, is_careful=True)
    else:
        table = habits.Habits.of_pairs([pair for pairs in files.values() for pair in pairs])
        lines = ("\t".join(map(str, row)) for row in table.rows())
        write(habits.FILE_NAME, "\n".join(["# written, meant, errors, occurrences", *lines]))
    write(
        CAREFUL_FILE if arguments.careful else PLAIN_FILE, fit(found, arguments.careful).as_json()
    )
    print_figures(found, judges, list(files))


if __name__ == "__main__":
    main()
