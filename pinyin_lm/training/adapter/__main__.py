"""Train an adapter for --careful from Chinese text. Needs the extra [neural].

    python -m pinyin_lm.training.adapter TEXT… -o ADAPTER.safetensors --checkpoints FOLDER

Run the same command again to resume. Use the result with --rescorer ADAPTER.safetensors.
"""

from __future__ import annotations

import argparse
import os
import sys

from pinyin_lm.errors import InputError, from_os, missing_extra
from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import expand
from pinyin_lm.model.model import Model
from pinyin_lm.rescoring.adapter import Adapter
from pinyin_lm.rescoring.base_model import BASE_FILES, BASE_MODEL, BASE_REVISION, BaseModel
from pinyin_lm.rescoring.hub import model_folder
from pinyin_lm.training.adapter.examples import FirstPass
from pinyin_lm.training.adapter.passages import PassageFile
from pinyin_lm.training.adapter.stream import TextGroup

_DEFAULT_TOKENS = 2_000_000


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m pinyin_lm.training.adapter",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("texts", nargs="+", metavar="TEXT", help="files or folders that --model has not seen")
    add("-o", "--output", required=True, metavar="ADAPTER")
    add("--checkpoints", required=True, metavar="FOLDER", help="for the work so far")
    add("--model", help="the n-gram model that drafts the texts (default: the shipped one)")
    add(
        "--drafted-by",
        nargs="+",
        action="append",
        default=[],
        metavar=("MODEL", "TEXT"),
        help="further texts, after another n-gram model that has not seen them",
    )
    add("--tokens", type=int, default=_DEFAULT_TOKENS, help="to read (default: %(default)s)")
    add("--start", metavar="ADAPTER", help="go on from this adapter, such as the shipped one")
    add("--base", metavar="FOLDER", help=f"a copy of {BASE_MODEL} (default: download it)")
    return parser


def _train(arguments: argparse.Namespace) -> None:
    try:
        from pinyin_lm.training.adapter.trainer import Trainer
    except ImportError:
        raise missing_extra("training an adapter", "neural") from None
    check_writable(arguments.output)
    try:
        os.makedirs(arguments.checkpoints, exist_ok=True)
    except OSError as error:
        raise from_os(arguments.checkpoints, "make the folder", error) from None
    groups = [
        TextGroup(FirstPass(Model(model)), [PassageFile(path) for path in expand(texts)])
        for model, *texts in [[arguments.model, *arguments.texts], *arguments.drafted_by]
    ]
    start = Adapter.load(arguments.start) if arguments.start else None
    base = BaseModel(arguments.base or model_folder(BASE_MODEL, BASE_REVISION, BASE_FILES))
    trainer = Trainer(base, groups, arguments.checkpoints, start)
    trainer.train(arguments.tokens).save(arguments.output)


def main() -> int:
    parser = _parser()
    arguments = parser.parse_args()
    if arguments.tokens < 1:
        parser.error("--tokens must be at least 1")
    if any(len(group) < 2 for group in arguments.drafted_by):
        parser.error("--drafted-by needs a model and at least one text")
    try:
        _train(arguments)
    except InputError as error:
        print(f"pinyin-lm: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Stopped. The same command resumes from the last checkpoint.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
