"""Write a model's n-grams as an ARPA file.

examples:
  pinyin-lm export my.plm --arpa my.arpa
  pinyin-lm export --arpa default.arpa.gz
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.model.model import Model
from pinyin_lm.training.arpa.writer import export_arpa


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="default: the installed one")
    parser.add_argument(
        "--arpa",
        required=True,
        metavar="FILE",
        help="compressed if it ends in .gz; - is standard output",
    )


def run(options: Namespace) -> None:
    model = Model(options.model)
    export_arpa(model, options.arpa)
    shared.note_word_model(model)
