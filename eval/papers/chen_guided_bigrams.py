"""Chen and Chen: a character bigram and six word bigrams on handwriting lattices.

python eval/papers/chen_guided_bigrams.py CORPUS… --lattices FOLDER --tags TAGGED_FILE [--plot FILE]

The models are trained on ten million characters spread over the corpus, as many as the paper had.
α, the scale of the costs, γ and β are chosen on the tune files.
"""

from __future__ import annotations

import sys
import tempfile
import warnings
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

GUIDED = {
    "scb-katz": "gamma",
    "wordclass-katz": "gamma",
    "scb-kneser-ney": "beta",
    "wordclass-kneser-ney": "beta",
}
WEIGHTS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
LM_SCALES = (0.5, 0.65, 0.8, 1.0)


def rate(
    model: pinyin_lm.Model, lattices: list, cost_scale: float, alpha: float
) -> pinyin_lm.ErrorRate:
    corrector = pinyin_lm.LatticeCorrector(model, lm_scale=alpha, cost_scale=cost_scale)
    results = corrector.correct_batch(lattices, confidences=False)
    return pinyin_lm.error_rate([x.truth for x in lattices], [r.text for r in results])


def train_all(corpus: Path, tags: str, folder: Path) -> dict[str, pinyin_lm.Model]:
    names = ["katz", "kneser-ney"]
    for name, key in GUIDED.items():
        names += [name, f"{name}:formula=printed", *(f"{name}:{key}={w}" for w in WEIGHTS)]
    options = TrainingOptions(order=2, vocabulary_size=32_000, max_word_length=5, classes=tags)
    counted = count_corpus(corpus, list(map(method_named, names)), options)
    characters = pinyin_lm.train(
        corpus, folder / "characters", smoothing="katz", order=2, characters=True
    )
    models = {"character bigram": characters}
    for number, name in enumerate(names):
        counted.write(folder / str(number), method_named(name))
        models[name] = pinyin_lm.Model(folder / str(number))
    return models


def measure(models: dict[str, pinyin_lm.Model], tuning: list, test: list) -> tuple[list, dict]:
    scale = labelled_cost_scale(tuning, models["katz"])

    def tested(name: str) -> tuple[float, pinyin_lm.ErrorRate]:
        alpha = min(LM_SCALES, key=lambda alpha: rate(models[name], tuning, scale, alpha).cer)
        return alpha, rate(models[name], test, scale, alpha)

    def row(name: str, baseline: pinyin_lm.ErrorRate | None) -> list[object]:
        alpha, result = plain.get(name) or tested(name)
        gain = ""
        if baseline:
            _, (low, high), _ = baseline.against(result)
            gain = f"{baseline.cer - result.cer:+.2f} ({low:+.2f} to {high:+.2f})"
        return [name, alpha, f"{100 - result.cer:.2f}", gain]

    plain = {name: tested(name) for name in ("katz", "kneser-ney")}
    rows = [
        row("character bigram", plain["katz"][1]),
        row("katz", None),
        row("kneser-ney", plain["katz"][1]),
    ]
    sweeps = {}
    for name, key in GUIDED.items():
        alpha, twin = plain[name.partition("-")[2]]
        sweeps[name] = [
            100 - rate(models[f"{name}:{key}={w}"], tuning, scale, alpha).cer for w in WEIGHTS
        ]
        best = WEIGHTS[sweeps[name].index(max(sweeps[name]))]
        rows += [
            row(each, twin) for each in (name, f"{name}:{key}={best}", f"{name}:formula=printed")
        ]
    return rows, sweeps


def main() -> None:
    parser = parser_for(__doc__, cache=True, plot=True)
    parser.add_argument("corpus", nargs="+")
    parser.add_argument("--lattices", type=Path, required=True)
    parser.add_argument("--tags", required=True, help="word/tag text, for the classes")
    arguments = parser.parse_args()
    warnings.simplefilter("once")
    curves = {}
    with tempfile.TemporaryDirectory() as name:
        corpus = write_sample(arguments.corpus, 10_000_000, Path(name, "corpus"), arguments.cache)
        models = train_all(corpus, arguments.tags, Path(name))
        for recogniser, (tuning, test) in lattice_sets(arguments.lattices).items():
            rows, curves[recogniser] = measure(models, tuning, test)
            before = pinyin_lm.error_rate([x.truth for x in test], [x.text for x in test])
            among = sum(t in dict(p) for x in test for t, p in zip(x.truth, x.table.positions()))
            print(
                f"{recogniser}: {100 - before.cer:.2f} before, ceiling "
                f"{100 * among / before.characters:.2f}\n"
            )
            print(markdown([["model", "α", "right, %", "gain"], *rows]))
            sweep = [
                [method, *(f"{r:.2f}" for r in rates)]
                for method, rates in curves[recogniser].items()
            ]
            print(markdown([["γ or β", *WEIGHTS], *sweep]))
    if arguments.plot:
        with plots.figure(arguments.plot, len(curves)) as panels:
            for axes, (recogniser, sweeps) in zip(panels, curves.items()):
                for method, rates in sweeps.items():
                    axes.plot(WEIGHTS, rates, "-o", label=method)
                axes.set(
                    title=recogniser,
                    xlabel="γ or β (1 is no guide)",
                    ylabel="right on the tune file, %",
                )
            panels[0].legend()


if __name__ == "__main__":
    main()
