"""Compare settings of the export for Rime, by the errors that real librime makes with each.

python eval/tuning/rime.py TUNE_FILE --peer COMMAND [--every N] [--max-size BYTES] [NAME=VALUE…]

The peer takes a user folder and a schema, and converts lines of pinyin. Each NAME=VALUE changes one
field of `RimeSettings`. With none, every field is tried a quarter lower and a quarter higher.
"""

from __future__ import annotations

import shlex
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path

import pinyin_lm
from pinyin_lm.files.progress import Progress
from pinyin_lm.metrics.cases import read_test_set
from pinyin_lm.training.packing.unpacking import contents_of
from pinyin_lm.training.rime.collocations import Collocations
from pinyin_lm.training.rime.export import write_folder
from pinyin_lm.training.rime.settings import DEFAULT_SIZE, RIME

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for
from shared.engines import run


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("tune")
    parser.add_argument("changes", nargs="*", metavar="NAME=VALUE")
    parser.add_argument("--peer", required=True)
    parser.add_argument("--every", type=int, default=2, help="use only every n-th sentence")
    parser.add_argument("--max-size", type=int, default=DEFAULT_SIZE)
    arguments = parser.parse_intermixed_args()
    usual = asdict(RIME)
    tried = [change.split("=") for change in arguments.changes] or [
        (name, value * factor) for name, value in usual.items() for factor in (0.75, 1.25)
    ]
    cases = read_test_set(arguments.tune).cases[:: arguments.every]
    keys = [case.pinyin.replace(" ", "") for case in cases]
    contents = contents_of(pinyin_lm.Model())
    collocations = Collocations(contents)
    for change in [{}, *({name: type(usual[name])(value)} for name, value in tried)]:
        with tempfile.TemporaryDirectory() as folder:
            settings = replace(RIME, **change)
            write_folder(
                contents, collocations, folder, arguments.max_size, settings, True, Progress()
            )
            answers, *_ = run(f"{arguments.peer} {shlex.quote(folder)} pinyin_lm", keys)
        rate = pinyin_lm.error_rate([case.text for case in cases], answers)
        print(f"{rate.cer:.3f}", change or "as they are", flush=True)


if __name__ == "__main__":
    main()
