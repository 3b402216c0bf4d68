"""Copy the small files that the guides use: a corpus, a test set, lattices and N-best lists.

examples:
  pinyin-lm samples
  pinyin-lm evaluate samples/sample.tsv
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from pinyin_lm.cli import shared
from pinyin_lm.errors import InputError, from_os
from pinyin_lm.files.output import atomic_output
from pinyin_lm.model.model import default_model_path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", default="samples", help="default: %(default)s")


def run(options: Namespace) -> None:
    sources = sorted(Path(default_model_path()).parent.glob("sample.*"))
    copies = {Path(options.folder, source.name): source.read_bytes() for source in sources}
    for path, content in copies.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError(f"{path}: exists and is not the sample; name another folder")
    try:
        os.makedirs(options.folder, exist_ok=True)
    except OSError as error:
        raise from_os(options.folder, "make the folder", error) from None
    for path, content in copies.items():
        with atomic_output(path) as file:
            file.write(content)
    shared.say(f"Wrote {', '.join(map(str, copies))}.")
