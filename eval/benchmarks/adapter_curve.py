"""Errors against the amount of training, for the adapters that one run of training left.

python eval/benchmarks/adapter_curve.py CHECKPOINT_FOLDER TUNE_FILE [--every N] [--plot FILE]

Each adapter is built into the cache of runnable models, which takes about 120 MB for each.
"""

from __future__ import annotations

import sys
from pathlib import Path

from pinyin_lm import Converter, error_rate
from pinyin_lm.metrics import plots

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import markdown, parser_for
from shared.data import read_sets


def main() -> None:
    parser = parser_for(__doc__, plot=True)
    parser.add_argument("checkpoints", type=Path)
    parser.add_argument("tune", type=Path)
    parser.add_argument("--every", type=int, default=10, help="use only every n-th sentence")
    options = parser.parse_args()
    cases = [case for cases in read_sets(options.tune).values() for case in cases][:: options.every]

    def cer_of(converter: Converter) -> float:
        answers = converter.convert_batch(case.pinyin.replace(" ", "") for case in cases)
        return error_rate([case.text for case in cases], answers).cer

    plain = cer_of(Converter())
    # An adapter's name is the number of tokens that it was trained on.
    paths = sorted(options.checkpoints.glob("*.safetensors"))
    rates = {int(path.stem): cer_of(Converter(rescorer=path)) for path in paths}
    rows = [
        [f"{tokens:,}", f"{cer:.2f}", f"{cer / plain - 1:+.0%}"] for tokens, cer in rates.items()
    ]
    print(markdown([["tokens", "CER", "change"], ["no rescorer", f"{plain:.2f}", ""], *rows]))
    if options.plot:
        with plots.figure(options.plot) as (axes,):
            axes.plot(list(rates), list(rates.values()), "o-", label="--careful")
            axes.axhline(plain, color="grey", linestyle="--", label="no rescorer")
            axes.set(xscale="log", xlabel="tokens of training", ylabel="CER, %")
            axes.legend()


if __name__ == "__main__":
    main()
