"""Read images and PDFs, or repair a recogniser's lattices, Tesseract's hOCR or a CTC matrix.

examples:
  pinyin-lm ocr page.png --report page.html
  pinyin-lm ocr scan.pdf --pdf searchable.pdf --markdown > scan.md
  pinyin-lm ocr scan.pdf --text-from corrected.hocr --pdf searchable.pdf
  pinyin-lm ocr lattices.jsonl --words names.txt
  pinyin-lm ocr frames.npy --characters keys.txt --json
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from pinyin_lm.cli import shared
from pinyin_lm.cli.lattice_options import add_decoding_options, corrector_for, warn_unused_scores
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import STANDARD_OUTPUT, check_distinct_outputs, check_writable
from pinyin_lm.files.reading import STANDARD_INPUT
from pinyin_lm.lattices.formats.summary import FileSummary
from pinyin_lm.pages.lattice_files import FORMATS
from pinyin_lm.pages.pipeline import read_scan


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        default=[STANDARD_INPUT],
        metavar="FILE",
        help="files or folders (default: standard input)",
    )
    shared.add_model(parser)
    shared.add_nbest(parser)
    add("--json", action="store_true", help="one JSON object for each lattice, with confidences")
    add("--report", metavar="FILE", help="also write an HTML page of the changes and doubts")
    add(
        "--markdown", action="store_true", help="paragraphs, headings and tables, in place of lines"
    )
    add("--pages", metavar="RANGE", help="read only these, such as 5-20,31")
    add("--pdf", metavar="FILE", help="also write a copy of the scan that can be searched")
    add("--text-from", metavar="HOCR", help="take the text from this file, and recognise nothing")
    add("--hocr", metavar="FILE", help="also write the pages as hOCR")
    add("--format", choices=FORMATS, help="default: detected from the content")
    add("--characters", metavar="FILE", help="the classes of a CTC matrix, one to a line")
    add("--blank", type=int, default=0, metavar="N", help="the class of its blank (default: 0)")
    shared.add_beam(parser)
    shared.add_jobs(parser)
    shared.add_encoding(parser)
    add_decoding_options(parser)
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    _check_outputs(options)
    result = read_scan(
        options.files,
        sys.stdout,
        pdf=options.pdf,
        hocr=options.hocr,
        report=options.report,
        json=options.json,
        markdown=options.markdown,
        pages=options.pages,
        text_from=options.text_from,
        nbest=options.nbest,
        corrector=corrector_for(options),
        format=options.format,
        scores=options.scores,
        characters=options.characters,
        blank=options.blank,
        encoding=options.encoding,
        jobs=options.jobs,
        progress=True,
        on_note=shared.say,
    )
    _warn_unused(options, result.files)
    if result.faults:
        count = len(result.faults)
        raise InputError(f"pages or files that could not be read: {count:,}; the rest is kept")
    shared.say(
        f"Lattices: {result.lattices:,}. Positions: {result.positions:,}. "
        f"{result.active_nodes:.1f} active nodes on average."
    )


def _check_outputs(options: Namespace) -> None:
    """`read_scan` checks them too, but knows neither standard output nor the corrector's files."""
    outputs = {"--report": options.report, "--pdf": options.pdf, "--hocr": options.hocr}
    check_distinct_outputs({"standard output": STANDARD_OUTPUT, **outputs})
    inputs = [path for path in (options.model, options.calibration, options.words) if path]
    for output in filter(None, outputs.values()):
        check_writable(output, inputs)


def _warn_unused(options: Namespace, files: Sequence[FileSummary]) -> None:
    formats = {file.format for file in files}
    if "ctc" not in formats:
        shared.warn_unused(options, ["--characters", "--blank"], "no input is a CTC matrix")
    if formats == {"image"} and not options.text_from:
        shared.warn_unused(options, ["--encoding"], "images and PDFs are not read as text")
    warn_unused_scores(options, files)
    shared.warn_unused_jobs(options)
