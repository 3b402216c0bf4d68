"""Measure cross entropy, perplexity and the rate of unknown words on a text.

examples:
  pinyin-lm perplexity article.txt
  pinyin-lm perplexity --model my.plm --segmented words.txt
  pinyin-lm perplexity --lines --segmented data/test/text
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from pinyin_lm.cli import shared
from pinyin_lm.metrics.perplexities import line_scores, perplexity
from pinyin_lm.model.model import Model
from pinyin_lm.text.sentences import TextOptions


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="text files or folders")
    shared.add_model(parser)
    parser.add_argument(
        "--segmented", action="store_true", help="a line is a sentence of space-separated words"
    )
    parser.add_argument(
        "--lines",
        action="store_true",
        help=(
            "for each line: its id or number, log10 probability, perplexity, tokens, unknown words"
        ),
    )
    shared.add_encoding(parser)
    shared.add_field(parser)
    shared.add_json(parser)


def run(options: Namespace) -> None:
    model = Model(options.model)
    if options.lines:
        _print_lines(options, model)
        return
    result = perplexity(
        options.files,
        model,
        segmented=options.segmented,
        encoding=options.encoding,
        field=options.field,
    )
    shared.note_word_model(model)
    if options.json:
        shared.print_json(asdict(result))
        return
    rows = [
        ("perplexity", f"{result.perplexity:.2f}"),
        ("  without unknown words", f"{result.perplexity_without_unknown:.2f}"),
        ("cross entropy", f"{result.cross_entropy:.4f} bits per token"),
        ("unknown words", f"{result.unknown:,} ({result.unknown_rate:.2f}%)"),
        ("tokens", f"{result.tokens:,}, with the ends of {result.sentences:,} sentences"),
    ]
    shared.print_table(rows, align="<")


def _print_lines(options: Namespace, model: Model) -> None:
    text = TextOptions(options.segmented, encoding=options.encoding, field=options.field)
    for line in line_scores(options.files, model, text):
        if options.json:
            shared.print_json(line._asdict() | {"perplexity": line.perplexity})
        else:
            scores = f"{line.log_probability:.4f}", f"{line.perplexity:.2f}" if line.tokens else "-"
            print(line.id or line.line, *scores, line.tokens, line.unknown, sep="\t")
    shared.note_word_model(model)
