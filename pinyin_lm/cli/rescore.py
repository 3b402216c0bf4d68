"""Turn a speech recogniser's N-best lists or CTC frames into transcripts with fewer errors.

examples:
  pinyin-lm rescore nbest.tsv > text
  pinyin-lm rescore exp/decode_test --words names.txt --careful -o text
  pinyin-lm rescore nbest/text --costs nbest/lm_cost --costs nbest/ac_cost=0.1
  pinyin-lm rescore logits.npy --characters units.txt --json
"""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from typing import IO

from pinyin_lm.cli import shared
from pinyin_lm.cli.speech_options import add_costs, nbest_files, rescorer_for
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.pipes import PauseHandler, is_silent
from pinyin_lm.files.reading import STANDARD_INPUT, expand, head_of
from pinyin_lm.lattices.formats.matrices import NUMPY_MAGIC
from pinyin_lm.speech.formats.reading import FORMATS
from pinyin_lm.speech.formats.rows import SCORE_KINDS
from pinyin_lm.speech.pipeline import Utterance, ctc_utterances, rescoring_batches
from pinyin_lm.speech.records import as_json, as_kaldi_text
from pinyin_lm.speech.rescorer import Transcript


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="*",
        default=[STANDARD_INPUT],
        metavar="NBEST",
        help="rows of id, rank, score and text; JSON Lines; ESPnet's folders; or Kaldi's text",
    )
    add("-o", "--output", metavar="FILE", help="write here, and not to standard output")
    add("--json", action="store_true", help="one JSON object for each utterance, with confidences")
    shared.add_model(parser)
    shared.add_words(parser)
    add("--calibration", metavar="FILE", help="what `pinyin-lm tune` saved")
    shared.add_jobs(parser)

    group = parser.add_argument_group("reading the files (default: decided from their content)")
    add = group.add_argument
    add("--format", choices=FORMATS, help="`kaldi` has ids that end in a rank, and `text` has not")
    add("--scores", choices=SCORE_KINDS, help="natural logarithms, costs or probabilities")
    add_costs(group)
    add("--characters", metavar="FILE", help="the classes of CTC matrices, one to a line")
    add("--blank", type=int, default=0, metavar="N", help="the class of their blank (default: 0)")
    shared.add_encoding(parser)
    shared.add_careful(parser)


def run(options: Namespace) -> None:
    if options.output:
        others = options.model, options.words, options.calibration, options.characters
        check_writable(
            options.output, [*options.files, *dict(options.costs), *filter(None, others)]
        )
    shared.warn_unused_jobs(options)
    rescorer = rescorer_for(options)
    opened = atomic_output(options.output) if options.output else nullcontext(sys.stdout.buffer)
    as_line = _as_json_line if options.json else as_kaldi_text
    with (
        opened as output,
        rescoring_batches(rescorer, as_line, partial(_write, output), options.jobs) as batches,
    ):
        for utterance in _utterances(options, PauseHandler(is_silent, batches.flush)):
            batches.add(utterance)


def _as_json_line(key: str, transcript: Transcript) -> str:
    return shared.json_line(as_json(key, transcript))


def _write(output: IO[bytes], lines: str) -> None:
    output.write(lines.encode())
    output.flush()


def _utterances(options: Namespace, on_pause: PauseHandler) -> Iterator[Utterance]:
    if options.characters or head_of(options.files[0]).startswith(NUMPY_MAGIC):
        shared.warn_unused(options, ["--format", "--scores", "--costs"], "the input is CTC frames")
        for path in expand(options.files):
            yield from ctc_utterances(path, options.characters, options.blank, options.encoding)
        return
    shared.warn_unused(options, ["--blank"], "no input is a CTC matrix")
    for file in nbest_files(options.files, options, on_pause):
        yield from ((each.id, each.hypotheses) for each in file)
        shared.say(str(file))
