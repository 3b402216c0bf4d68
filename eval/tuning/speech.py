"""Refit the default weights for N-best lists and for hot words, and print them.

python eval/tuning/speech.py arcs TUNE_FOLDER
python eval/tuning/speech.py settings TUNE_FOLDER [--careful]
python eval/tuning/speech.py words TUNE_FOLDER --names FILE --absent FILE…

The folder has NAME.nbest.tsv with NAME.ref.txt, and other files of recognised<TAB>reference.
`arcs` gives correction/arc_weights.py, and `settings` tries other values for `SoundSettings`.
`words` gives `HotWordWeights`, in proofreading/settings.py.
Its --names are words of the references, and --absent are lists of names from anywhere.
"""

from __future__ import annotations

import random
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from pinyin_lm import NbestList, NbestRescorer, error_rate, read_nbest
from pinyin_lm.correction.logistic import Example, fit_weights
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.correction.terms import read_terms
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.lattices.sounds.fitting import LabelledSlots, fit_calibration
from pinyin_lm.lattices.sounds.slots import slots_of
from pinyin_lm.metrics.nbest import with_references
from pinyin_lm.metrics.pairs import read_pairs
from pinyin_lm.proofreading.hot_words import HotWords
from pinyin_lm.proofreading.settings import HotWordWeights

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for
from shared.tuning import coordinate_search

PRIOR_WEIGHT = 0.5
SHORT_LIST = 30  # words; the lists of a user with few names
MOST_ERRORS = 0.15  # of a recogniser whose text teaches the weights for hot words


def fit_arcs(lists: Sequence[NbestList]) -> None:
    """Every third list is used again with only its first result, for input that has no list."""
    given = [(each.hypotheses, each.reference or "") for each in lists]
    given += [(hypotheses[:1], reference) for hypotheses, reference in given[::3]]
    utterances = [LabelledSlots.of(slots_of(hypotheses), text) for hypotheses, text in given]
    tuned = fit_calibration(utterances, SearchResources(None), False, PRIOR_WEIGHT)
    print(f"DEFAULT_WEIGHTS = {tuned.weights}\nDEFAULT_SHARPNESS = {tuned.sharpness}")


def try_settings(lists: Sequence[NbestList], careful: bool) -> None:
    def errors() -> float:
        results = NbestRescorer(careful=careful).rescore_batch(each.hypotheses for each in lists)
        return error_rate([each.reference or "" for each in lists], [r.text for r in results]).cer

    plain = {"cutoff": (5, 7, 9), "rival_syllables": (0, 10, 20)}
    neural = {"bonus_weight": (0.3, 0.5, 0.7, 1.0), "careful_beam": (5, 7)}
    coordinate_search(SOUNDS, neural if careful else plain, errors)


def word_examples(texts: Sequence[tuple[str, str]], words: list[str]) -> Iterator[Example]:
    """From texts with their references."""
    spotter = HotWords(SearchResources(None, words))
    for text, reference in texts:
        for _, word, features in spotter.spotted(text, range(len(text))):
            yield Example(features, is_right=reference.count(word) > text.count(word))


def fit_words(
    folder: Path, lists: Sequence[NbestList], names: list[str], absent: list[str]
) -> None:
    texts: list[tuple[str, str]] = []
    for path in sorted(set(folder.glob("*.tsv")) - set(folder.glob("*.nbest.tsv"))):
        cases = read_pairs(path.read_text("utf-8").splitlines(), path.name)
        if error_rate([c.text for c in cases], [c.pinyin for c in cases]).cer < 100 * MOST_ERRORS:
            texts += [(case.pinyin, case.text) for case in cases]
    texts += [(each.hypotheses[0].text, each.reference or "") for each in lists]
    references = "\n".join(reference for _, reference in texts)
    rng = random.Random(0)
    absent = [word for word in rng.sample(absent, 5 * len(names)) if word not in references]
    present = [word for word in names if word in references]
    word_lists = [names + absent[: len(names)], names + absent]
    word_lists += [
        rng.sample(present, SHORT_LIST) + rng.sample(absent, SHORT_LIST) for _ in range(8)
    ]
    examples = [example for words in word_lists for example in word_examples(texts, words)]
    weights = fit_weights(examples, [0] * len(HotWordWeights._fields), PRIOR_WEIGHT)
    for name, weight in zip(HotWordWeights._fields, weights):
        print(f"    {name}: float = {weight:.2f}")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("what", choices=("arcs", "settings", "words"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--careful", action="store_true")
    parser.add_argument("--names", type=Path)
    parser.add_argument("--absent", type=Path, nargs="+", default=[])
    arguments = parser.parse_args()

    lists = []
    for path in sorted(arguments.folder.glob("*.nbest.tsv")):
        references = str(path).removesuffix(".nbest.tsv") + ".ref.txt"
        lists += with_references(read_nbest(path), references, None)
    if arguments.what == "arcs":
        fit_arcs(lists)
    elif arguments.what == "settings":
        try_settings(lists, arguments.careful)
    else:
        absent = sorted({word for path in arguments.absent for word in read_terms(path)})
        fit_words(arguments.folder, lists, list(read_terms(arguments.names)), absent)


if __name__ == "__main__":
    main()
