"""Train several smoothing methods on one count of a corpus, and measure them side by side.

examples:
  pinyin-lm compare corpus/ --test news.tsv --smoothing katz,improved-katz,kneser-ney
  pinyin-lm compare corpus/ --test book.txt --smoothing katz,katz:discounts=local --csv --plot p.png
"""

from __future__ import annotations

import csv
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from pinyin_lm.cli import shared, training_options, typing_options
from pinyin_lm.files.output import STANDARD_OUTPUT, check_distinct_outputs, check_writable
from pinyin_lm.metrics import plots
from pinyin_lm.metrics.cases import FORMATS
from pinyin_lm.training.tools.compare import Comparison, compare


def _methods(text: str) -> list[str]:
    return [training_options.smoothing(name.strip()) for name in text.split(",")]


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--test",
        nargs="+",
        action="extend",
        required=True,
        metavar="FILE",
        help="pinyin<TAB>hanzi, or plain text",
    )
    add(
        "--smoothing",
        type=_methods,
        required=True,
        metavar="A,B,…",
        help=training_options.METHOD_HELP,
    )
    add("--format", choices=FORMATS, help="of the test sets (default: detected from the content)")
    shared.add_columns(parser)
    formats = parser.add_mutually_exclusive_group()
    shared.add_json(formats)
    formats.add_argument("--csv", action="store_true", help="write CSV")
    add("--plot", metavar="FILE", help="also draw the results, as PNG, SVG or PDF")
    typing_options.add_arguments(parser, interactive=False)
    training_options.add_arguments(parser)


def run(options: Namespace) -> None:
    outputs = {"--plot": options.plot, "--cache": options.cache}
    check_distinct_outputs({"standard output": STANDARD_OUTPUT, **outputs})
    if options.plot:
        plots.check_target(options.plot)
        check_writable(options.plot, [*options.corpus, *options.test])
    training_options.warn_unused(options, has_tests=True)
    typing_options.warn_unused(options)
    keywords = training_options.keywords(options) | typing_options.keywords(options)
    notes: list[str] = []
    rows = compare(
        options.corpus,
        options.test,
        options.smoothing,
        columns=options.columns,
        format=options.format,
        on_note=notes.append,
        **keywords,
    )
    for note in notes:
        shared.say(note)
    training_options.note_kept_back(rows[0].sentences_kept_back)
    if options.json:
        shared.print_json([asdict(row) for row in rows])
    elif options.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(asdict(rows[0]))
        writer.writerows(map(_as_text, asdict(row).values()) for row in rows)
    else:
        _print_tables(rows)
    if options.plot:
        last = [row for row in rows if row.test == rows[-1].test]
        points = [(r.smoothing, r.perplexity, r.cer, r.cer_low, r.cer_high) for r in last]
        plots.draw_methods(options.plot, points)


def _as_text(cell: object) -> object:
    """A spreadsheet would run a file name that starts like a formula."""
    is_risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_risky else cell


def _print_tables(rows: list[Comparison]) -> None:
    head = ["smoothing", "perplexity", "CER %", "95% interval", "vs first", "p", "MB", "chars/s"]
    for test, source in dict.fromkeys((row.test, row.pinyin) for row in rows):
        print(test + (" (pinyin by pypinyin)" if source == "pypinyin" else ""))
        shared.print_table([head, *(_cells(row) for row in rows if row.test == test)])
        print()


def _cells(row: Comparison) -> list[str]:
    return [
        row.fitted,
        "-" if row.perplexity is None else f"{row.perplexity:.1f}",
        f"{row.cer:.2f}",
        f"{row.cer_low:.2f} to {row.cer_high:.2f}",
        "" if row.difference is None else f"{row.difference:+.2f}",
        "" if row.p_value is None else f"{row.p_value:.3f}",
        f"{row.bytes / 1e6:.1f}",
        f"{row.characters_per_second:,.0f}",
    ]
