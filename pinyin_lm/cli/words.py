"""List, add, forget, export and import the words of a profile.

examples:
  pinyin-lm words add 张可昕 "zhang ke xin"
  pinyin-lm words add "北京市海淀区颐和园路5号" --keys dz
  pinyin-lm words import luna_pinyin.custom.dict.yaml
  pinyin-lm words export backup.tsv --profile folder
"""

from __future__ import annotations

import os
from argparse import SUPPRESS, ArgumentParser, Namespace

from pinyin_lm.cli import shared
from pinyin_lm.errors import InputError, excerpt
from pinyin_lm.files.reading import display_name
from pinyin_lm.ime.profile import Profile
from pinyin_lm.pinyin.word_lists.formats import FORMATS, IMPORT_FORMATS


def add_arguments(parser: ArgumentParser) -> None:
    folder = {"metavar": "FOLDER", "help": "default: the user's own, which the IBus engine uses"}
    parser.add_argument("--profile", **folder)  # type: ignore[arg-type]
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)

    def action(name: str, summary: str, example: str = "") -> ArgumentParser:
        epilog = f"example: pinyin-lm words {name} {example}"
        child = actions.add_parser(name, help=summary, description=summary, epilog=epilog)
        child.add_argument("--profile", default=SUPPRESS, **folder)  # type: ignore[arg-type]
        return child

    shared.add_json(action("list", "show the words, the most used first"))
    shared.add_json(action("phrases", "show the phrases, and the keys that give them"))
    added = action("add", "teach a word, or a phrase", "章珂昕 zhang ke xin")
    added.add_argument("--keys", help="make it a phrase: any text, given by exactly these keys")
    for child in (added, action("forget", "remove a word or a phrase", "章珂昕")):
        child.add_argument("word")
        child.add_argument("reading", nargs="*", help="its pinyin")
    export = action("export", "write the words to a file", "mine.dict.yaml --format rime")
    export.add_argument("file", nargs="?", default="-", help="default: standard output")
    export.add_argument("--format", choices=FORMATS, default="tsv")
    taken = action(
        "import",
        "add the words of a Rime, libime, jieba or Sogou dictionary, or of an export",
        "terms.txt",
    )
    taken.add_argument("file")
    taken.add_argument("--format", choices=IMPORT_FORMATS, help="default: told from the content")
    shared.add_encoding(taken)


def run(options: Namespace) -> None:
    only_reads = options.action not in ("add", "import")
    if (
        only_reads
        and options.profile is not None
        and not os.path.exists(os.path.expanduser(options.profile))
    ):
        raise InputError(f"{options.profile}: no such profile; `words add` or `import` makes one")
    if options.action in ("add", "forget"):
        options.word = shared.text_argument(options.word)
        options.reading = shared.text_argument(" ".join(options.reading)) or None
    profile = Profile(options.profile)
    if options.action == "list" and options.json:
        shared.print_json([entry._asdict() for entry in profile.words()])
    elif options.action == "list":
        for text, reading, weight in profile.words():
            print(f"{text}\t{reading}\t{weight:.3g}")
    elif options.action == "phrases" and options.json:
        shared.print_json([{"keys": keys, "text": text} for keys, text in profile.phrases()])
    elif options.action == "phrases":
        for keys, text in profile.phrases():
            print(keys, " ".join(text.split()), sep="\t")
    elif options.action == "add" and options.keys is not None:
        if options.reading:
            raise InputError(
                "a phrase has keys and no reading; put quotation marks around its text"
            )
        profile.add_phrase(options.keys, options.word)
        shared.say(f"Added {excerpt(options.word)} under {options.keys}.")
    elif options.action == "add":
        entry = profile.add(options.word, options.reading)
        shared.say(f"Added {entry.text} ({entry.reading}).")
    elif options.action == "forget":
        if not profile.forget(options.word, options.reading):
            raise InputError(f"the profile has no word {excerpt(options.word)}")
    elif options.action == "export":
        shared.say(f"Exported {profile.export_words(options.file, format=options.format):,} words.")
    else:
        count, bad = profile.import_words(
            options.file, format=options.format, encoding=options.encoding
        )
        name = display_name(options.file)
        for line, cause in bad:
            shared.say(f"{name}, line {line}: {cause}")
        if not count:
            raise InputError(f"{name}: no word could be imported; name the format with --format")
        shared.say(
            f"Imported {count:,} words" + (f", and left out {len(bad):,} rows." if bad else ".")
        )
