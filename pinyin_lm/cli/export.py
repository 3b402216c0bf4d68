"""Write a model's n-grams as an ARPA file, or its words and n-grams for libime or Rime.

examples:
  pinyin-lm export my.plm --arpa my.arpa
  pinyin-lm export --arpa default.arpa.gz
  pinyin-lm export --libime ~/.local/share/libime
  pinyin-lm export --rime for-phone --max-size 25MB
"""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.files.output import check_distinct_outputs
from pinyin_lm.model.model import Model
from pinyin_lm.training.arpa.writer import export_arpa
from pinyin_lm.training.rime.export import export_rime
from pinyin_lm.training.tools import libime


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="default: the installed one")
    parser.add_argument(
        "--arpa", metavar="FILE", help="compressed if it ends in .gz; - is standard output"
    )
    parser.add_argument(
        "--no-placeholders",
        action="store_true",
        help="in ARPA, leave out tokens such as <num>, which a recogniser cannot pronounce",
    )
    parser.add_argument("--libime", metavar="FOLDER", help="for the Pinyin that comes with fcitx5")
    parser.add_argument("--rime", metavar="FOLDER", help="a schema, its dictionary and its grammar")
    shared.add_grammar_size(parser)


def run(options: Namespace) -> None:
    if not (options.arpa or options.libime or options.rime):
        options.usage_error("say where to write: --arpa FILE, --libime FOLDER or --rime FOLDER")
    if options.arpa and options.libime:
        for name in libime.file_names():
            in_folder = os.path.join(options.libime, name)
            check_distinct_outputs({"--arpa": options.arpa, "--libime": in_folder})
    model = Model(options.model)
    if options.arpa:
        export_arpa(model, options.arpa, placeholders=not options.no_placeholders)
    else:
        shared.warn_unused(options, ["--no-placeholders"], "it is for --arpa")
    if options.libime:
        for path in libime.export_libime(model, options.libime):
            shared.say(f"Wrote {path}.")
        if libime.has_tools():
            shared.say(
                "For fcitx5 to find zh_CN.lm, LIBIME_MODEL_DIRS must list this folder, "
                "and then the system's. docs/desktop.md has the commands."
            )
        else:
            shared.say(
                "For zh_CN.lm and sc.dict, install libime's "
                "tools (Debian: libime-bin) and run this again."
            )
    if options.rime:
        for path in export_rime(model, options.rime, max_size=options.max_size, progress=True):
            shared.say(f"Wrote {path}.")
        shared.say("Copy the files named pinyin_lm* into Rime's user folder, as docs/rime.md says.")
    else:
        shared.warn_unused(
            options, ["--max-size"], "it is for --rime; `prune` makes a model smaller"
        )
    shared.note_word_model(model)
