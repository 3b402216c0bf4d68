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
from pinyin_lm.pinyin.word_lists.entries import Entry
from pinyin_lm.pinyin.word_lists.formats import EXPORT_FORMATS, IMPORT_FORMATS
from pinyin_lm.pinyin.word_lists.reading import bad_row_messages, counted


def add_arguments(parser: ArgumentParser) -> None:
    folder = {"metavar": "FOLDER", "help": "default: the user's own, which the IBus engine uses"}
    parser.add_argument("--profile", **folder)  # type: ignore[arg-type]
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)

    def action(name: str, summary: str, example: str = "") -> ArgumentParser:
        epilog = f"example: pinyin-lm words {name} {example}"
        child = actions.add_parser(name, help=summary, description=summary, epilog=epilog)
        child.add_argument("--profile", default=SUPPRESS, **folder)  # type: ignore[arg-type]
        return child

    shared.add_json(action("list", "show the words, the most used first, and imported phrases"))
    shared.add_json(action("phrases", "show the phrases, and the keys that give them"))
    added = action("add", "teach a word, or a phrase", "章珂昕 zhang ke xin")
    added.add_argument("--keys", help="make it a phrase: any text, given by exactly these keys")
    for child in (added, action("forget", "remove a word or a phrase", "章珂昕")):
        child.add_argument("word")
        child.add_argument("reading", nargs="*", help="its pinyin")
    export = action("export", "write the words to a file", "mine.dict.yaml --format rime")
    export.add_argument("file", nargs="?", default="-", help="default: standard output")
    export.add_argument("--format", choices=EXPORT_FORMATS, default="tsv")
    import_ = action(
        "import",
        "add the words and phrases of another input method, a spreadsheet or a plain list",
        "terms.txt",
    )
    import_.add_argument("file", help="- is standard input")
    import_.add_argument("--format", choices=IMPORT_FORMATS, help="default: decided by the content")
    shared.add_encoding(import_)


def run(options: Namespace) -> None:
    may_create = options.action in ("add", "import")
    folder = options.profile
    if not may_create and folder is not None and not os.path.exists(os.path.expanduser(folder)):
        raise InputError(f"{folder}: no such profile; `words add` or `import` makes one")
    if options.action in ("add", "forget"):
        options.word = shared.text_argument(options.word)
        options.reading = shared.text_argument(" ".join(options.reading)) or None
    actions = {
        "list": _list,
        "phrases": _phrases,
        "add": _add,
        "forget": _forget,
        "export": _export,
        "import": _import,
    }
    actions[options.action](Profile(folder), options)


def _list(profile: Profile, options: Namespace) -> None:
    """All that an import brought is shown: a phrase has its keys for a reading, and no weight."""
    entries = profile.words()
    spelt_out = {(entry.reading.replace(" ", ""), entry.text) for entry in entries}
    for keys, text in profile.phrases(imported_only=True):
        if (keys, text) not in spelt_out:
            entries.append(Entry(text, keys, 0.0))
    if options.json:
        shared.print_json([entry._asdict() for entry in entries])
    else:
        for text, reading, weight in entries:
            print(f"{_on_one_line(text)}\t{reading}\t{weight:.3g}")


def _phrases(profile: Profile, options: Namespace) -> None:
    if options.json:
        shared.print_json([{"keys": keys, "text": text} for keys, text in profile.phrases()])
    else:
        for keys, text in profile.phrases():
            print(f"{keys}\t{_on_one_line(text)}")


def _on_one_line(text: str) -> str:
    return " ".join(text.split())


def _add(profile: Profile, options: Namespace) -> None:
    if options.keys is None:
        entry = profile.add(options.word, options.reading)
        shared.say(f"Added {entry.text} ({entry.reading}).")
    elif options.reading:
        raise InputError("a phrase has keys and no reading; put quotation marks around its text")
    else:
        profile.add_phrase(options.keys, options.word)
        shared.say(f"Added {excerpt(options.word)} under {options.keys}.")


def _forget(profile: Profile, options: Namespace) -> None:
    if not profile.forget(options.word, options.reading):
        raise InputError(f"the profile has no word {excerpt(options.word)}")


def _export(profile: Profile, options: Namespace) -> None:
    word_count = profile.export_words(options.file, format=options.format)
    words = counted(word_count, "word")
    phrase_count = len(profile.phrases())
    phrases = counted(phrase_count, "phrase")
    if phrase_count and options.format == "tsv":
        shared.say(f"Exported {words} and {phrases}.")
        return
    shared.say(f"Exported {words}.")
    if phrase_count:
        shared.say(f"Left out {phrases}; --format tsv keeps them.")


def _import(profile: Profile, options: Namespace) -> None:
    rows_taken, bad_rows = profile.import_words(
        options.file, format=options.format, encoding=options.encoding, announce=shared.say
    )
    for message in bad_row_messages(options.file, bad_rows):
        shared.say(message)
    if not rows_taken:
        cause = "name the format with --format" if bad_rows else "it has no rows to take"
        raise InputError(f"{display_name(options.file)}: no word could be imported; {cause}")
    left_out = f", and left out {counted(len(bad_rows), 'row')}" if bad_rows else ""
    shared.say(f"Imported {counted(rows_taken, 'word')}{left_out}.")
