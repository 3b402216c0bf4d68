"""Repair a recogniser's output: lattices, Tesseract's hOCR, a CTC matrix, or an image.

examples:
  pinyin-lm ocr lattices.jsonl
  pinyin-lm ocr page.hocr --report page.html
  pinyin-lm ocr frames.npy --characters keys.txt --json
  pinyin-lm ocr page.png
"""

from __future__ import annotations

import gc
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pinyin_lm.cli import shared
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.reading import STANDARD_INPUT, expand
from pinyin_lm.repair.corrector import Correction, Corrector
from pinyin_lm.repair.formats.reading import FORMATS, read_lattices
from pinyin_lm.repair.lattice import SCORES, ScoredLattice
from pinyin_lm.repair.report import as_json, render_report

# The scale of the costs is estimated anew for each batch.
_BATCH_CANDIDATES = 1_000_000


def add_decoding_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("for lattices").add_argument
    number = shared.positive_number
    add("--lm-scale", type=number, metavar="α", help="the weight of the language model")
    add(
        "--cost-scale", type=number, metavar="NATS", help="of one unit of cost (default: estimated)"
    )
    add("--calibration", metavar="FILE", help="what `pinyin-lm tune` saved")
    add("--scores", choices=SCORES, help="the kind of score, where the file does not say")


def corrector_for(options: Namespace) -> Corrector:
    settings = {
        key: getattr(options, key) for key in ("lm_scale", "beam", "cost_scale", "calibration")
    }
    return Corrector(options.model, **settings)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files", nargs="*", default=[STANDARD_INPUT], metavar="FILE", help="default: standard input"
    )
    shared.add_model(parser)
    shared.add_nbest(parser)
    add("--json", action="store_true", help="one JSON object for each lattice, with confidences")
    add("--report", metavar="FILE", help="also write an HTML page of the changes and doubts")
    add("--format", choices=FORMATS, help="default: told from the content")
    add("--characters", metavar="FILE", help="the classes of a CTC matrix, one to a line")
    add("--blank", type=int, default=0, metavar="N", help="the class of its blank (default: 0)")
    shared.add_beam(parser)
    shared.add_encoding(parser)
    add_decoding_options(parser)


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A batch is a million small objects with no cycles, which the collector would walk in vain."""
    thresholds = gc.get_threshold()
    try:
        gc.set_threshold(100_000)
        yield
    finally:
        gc.set_threshold(*thresholds)


@_collecting_seldom()
def run(options: Namespace) -> None:
    if options.report:
        named = filter(None, (options.model, options.calibration, options.characters))
        check_writable(options.report, [*options.files, *named])
    corrector = corrector_for(options)
    reading = {
        k: getattr(options, k) for k in ("format", "scores", "characters", "blank", "encoding")
    }
    details = bool(options.json or options.report)
    kept: tuple[list[ScoredLattice], list[Correction]] = ([], [])
    count = positions = 0
    nodes = 0.0
    for path in expand(options.files):
        for batch in _batches(read_lattices(path, **reading)):
            results = corrector.correct_batch(batch, nbest=options.nbest, confidences=details)
            for lattice, result in zip(batch, results):
                _write(lattice, result, options)
                nodes += result.active_nodes * len(lattice)
            sys.stdout.flush()
            count, positions = count + len(batch), positions + sum(map(len, batch))
            if options.report:
                kept[0].extend(batch)
                kept[1].extend(results)
    if options.report:
        with atomic_output(options.report) as file:
            file.write(render_report(*kept).encode())
    average = nodes / max(positions, 1)
    shared.say(
        f"Lattices: {count:,}. Positions: {positions:,}. {average:.1f} active nodes on average."
    )


def _batches(lattices: Iterable[ScoredLattice]) -> Iterator[list[ScoredLattice]]:
    """The lattices before a fault are answered, and then the fault is raised."""
    batch: list[ScoredLattice] = []
    size = 0
    try:
        for lattice in lattices:
            batch.append(lattice)
            size += len(lattice._texts)
            if size >= _BATCH_CANDIDATES:
                yield batch
                batch, size = [], 0
    except InputError:
        yield batch
        raise
    yield batch


def _write(lattice: ScoredLattice, result: Correction, options: Namespace) -> None:
    if options.json:
        shared.print_json(as_json(result))
    elif options.nbest == 1 and lattice.line_breaks:
        print(result.text)
    else:
        joint = "" if lattice.line_breaks else " "
        print(
            "\t".join(joint.join(text.splitlines()).replace("\t", " ") for text, _ in result.nbest)
        )
