"""Varona and Torres: the exponent α against the amount of smoothing, at a fixed beam.

python eval/papers/varona_exponent.py CORPUS… --lattices FOLDER [--plot FILE]

Probabilities are taken as they are. A recogniser with costs has its scale fitted on the tune file,
which makes them log probabilities too.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import pinyin_lm
from pinyin_lm.lattices.tuning import labelled_cost_scale
from pinyin_lm.metrics import plots
from pinyin_lm.smoothing.registry import method_named
from pinyin_lm.training.options import TrainingOptions
from pinyin_lm.training.pipeline import count_corpus

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import lattice_sets, write_sample

METHODS = ("witten-bell", "add-one")
# The paper's range is 1 to 7. Our recognisers' scores are on a scale where the best α is below 1.
ALPHAS = (0.125, 0.25, 0.375, 0.5, 0.75, 1, 2, 3, 4, 5, 6, 7)
BEAM = 5.0


def main() -> None:
    parser = parser_for(__doc__, cache=True, plot=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--lattices", type=Path, required=True)
    arguments = parser.parse_args()
    curves = {}
    with tempfile.TemporaryDirectory() as name:
        folder, models = Path(name), {}
        corpus = write_sample(arguments.corpus, 10_000_000, folder / "corpus", arguments.cache)
        for order in (2, 3, 4):
            options = TrainingOptions(order=order, vocabulary_size=32_000, cache=folder / "cache")
            counted = count_corpus(corpus, list(map(method_named, METHODS)), options)
            for method in METHODS:
                counted.write(folder / f"{method}{order}", method_named(method))
                models[f"{method}, {order}"] = pinyin_lm.Model(folder / f"{method}{order}")
        for recogniser, (tuning, test) in lattice_sets(arguments.lattices).items():
            scale = (
                1.0
                if test[0].scores == "prob"
                else labelled_cost_scale(tuning, models["add-one, 2"])
            )
            truths = [lattice.truth for lattice in test]
            (folder / "truth").write_text("\n".join(truths), "utf-8")
            perplexities = [
                pinyin_lm.perplexity(folder / "truth", m).perplexity for m in models.values()
            ]
            curves[recogniser] = {title: [] for title in models}
            for title, model in models.items():
                for alpha in ALPHAS:
                    corrector = pinyin_lm.LatticeCorrector(
                        model, lm_scale=alpha, beam=BEAM, cost_scale=scale
                    )
                    results = corrector.correct_batch(test, confidences=False)
                    nodes = sum(r.active_nodes * len(x) for r, x in zip(results, test)) / sum(
                        map(len, test)
                    )
                    cer = pinyin_lm.error_rate(truths, [result.text for result in results]).cer
                    curves[recogniser][title].append((nodes, cer))
            rows = [[recogniser, *models], ["perplexity", *(f"{p:,.0f}" for p in perplexities)]]
            for alpha, points in zip(ALPHAS, zip(*curves[recogniser].values())):
                cells = (
                    (
                        "**{1:.2f}** / {0:.1f}"
                        if point[1] == min(c for _, c in curve)
                        else "{1:.2f} / {0:.1f}"
                    ).format(*point)
                    for point, curve in zip(points, curves[recogniser].values())
                )
                rows.append([f"α = {alpha:g}", *cells])
            print(markdown(rows))
    if arguments.plot:
        with plots.figure(arguments.plot, len(curves)) as panels:
            for axes, (recogniser, lines) in zip(panels, curves.items()):
                for number, (title, points) in enumerate(lines.items()):
                    axes.plot(
                        *zip(*points), f"C{number // 2}." + ("-", "--")[number % 2], label=title
                    )
                axes.set(
                    title=recogniser, xlabel="active nodes", ylabel="error rate, %", yscale="log"
                )
                axes.set_yticks([2, 3, 5, 10, 20, 40], [2, 3, 5, 10, 20, 40])
            panels[0].legend()


if __name__ == "__main__":
    main()
