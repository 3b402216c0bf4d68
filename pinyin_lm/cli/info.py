"""Describe a model: its size, its n-grams and how it was made.

examples:
  pinyin-lm info
  pinyin-lm info my.plm --verify --json
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.decoder.settings import open_for_search


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", metavar="MODEL", help="the same as --model")
    shared.add_model(parser)
    parser.add_argument("--verify", action="store_true", help="check the whole file's checksum")
    shared.add_json(parser)


def run(options: Namespace) -> None:
    if options.path is not None and options.model is not None:
        options.usage_error("name the model once")
    model, _ = open_for_search(options.model if options.path is None else options.path)
    if options.verify:
        model.verify()
    info = model.info()
    if options.json:
        shared.print_json(info | {"verified": options.verify})
        return
    rows = [
        ("file", info["path"]),
        ("size", f"{info['bytes'] / 1e6:.1f} MB"),
        ("format version", info["format_version"]),
        ("order", info["order"]),
        *((f"{n}-grams", f"{count:,}") for n, count in enumerate(info["ngrams"], 1)),
        ("Latin words", f"{info['latin_words']:,}"),
        ("readings", f"{info['readings']:,}"),
        (
            "character model",
            f"{size / 1e6:.1f} MB" if (size := info["character_model_bytes"]) else "none",
        ),
        *((key.replace("_", " "), value) for key, value in info["settings"].items() if value),
    ]
    shared.print_table(rows + [("checksum", "matches")] * options.verify, align="<")
