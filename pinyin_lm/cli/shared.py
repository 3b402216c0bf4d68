"""Options and output that several commands share."""

from __future__ import annotations

import re
import sys
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pinyin_lm.decoder.settings import MAX_NBEST
from pinyin_lm.errors import InputError, InputWarning
from pinyin_lm.files.reading import redecoded
from pinyin_lm.files.threads import available_cores
from pinyin_lm.model.model import Model
from pinyin_lm.text.width import terminal_width

CAREFUL = ("careful", "rescorer", "effort")


def whole_number(low: int, high: int | None = None) -> Callable[[str], int]:
    """An argument type for integers in a range."""

    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < low or (high is not None and int(text) > high):
            span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
            raise ArgumentTypeError(f"expected a whole number {span}, not {text!r}")
        return int(text)

    return parse


def positive_number(text: str) -> float:
    """An argument type for numbers above 0."""
    try:
        if float(text) > 0:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number above 0, not {text!r}")


def byte_size(text: str) -> int:
    """An argument type for sizes: 500KB, 40MB, 2G or 1.5GiB. Only the i makes a power of 1024."""
    found = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?(?:([KMGT])(I?))?B?", text.strip().upper())
    if not found or not float(found[1]):
        raise ArgumentTypeError(f"expected a size such as 40MB or 2G, not {text!r}")
    return int(float(found[1]) * (1024 if found[3] else 1000) ** " KMGT".index(found[2] or " "))


def text_argument(argument: str) -> str:
    """An argument that is text, and no file name, in any locale."""
    try:
        return redecoded(argument).encode().decode()
    except UnicodeError:
        raise InputError("an argument is not valid text; pass it as UTF-8") from None


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument("-m", "--model", help="a model file (default: the one that is installed)")


def add_output(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")


def add_max_size(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--max-size", type=byte_size, metavar="SIZE", help="prune until the file fits, as in 40MB"
    )


def add_grammar_size(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--max-size", type=byte_size, metavar="SIZE", help="of Rime's grammar (default: 50MB)"
    )


def add_quantise(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--quantise", action="store_true", help="store scores in 10 bits, which halves the n-grams"
    )


def add_nbest(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-n",
        "--nbest",
        type=whole_number(1, MAX_NBEST),
        default=1,
        metavar="N",
        help="up to N results for each input, best first, with tabs between them",
    )


def add_fast(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--fast",
        action="store_true",
        help="a narrow search with no character model: twice the speed, more errors",
    )


def add_careful(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("neural rescoring; needs the extra [careful]").add_argument
    add("--careful", action="store_true", help="rescore with BERT: fewer errors, but slower")
    add(
        "--rescorer",
        metavar="NAME",
        help="your own adapter, or a model on Hugging Face or in a folder",
    )
    add(
        "--effort",
        type=positive_number,
        metavar="N",
        help="more rescores surer sentences too (default: 1)",
    )


def add_jobs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-j",
        "--jobs",
        type=whole_number(1, 256),
        default=available_cores(),
        metavar="N",
        help="cores to use on a large input (default: all)",
    )


def is_careful(options: Namespace) -> bool:
    return any(getattr(options, name) for name in CAREFUL)


def warn_unused_jobs(options: Namespace) -> None:
    if is_careful(options):
        warn_unused(options, ["--jobs"], "with --careful, the rescorer chooses its own threads")


def add_words(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--words", metavar="FILE", help="your names and terms, to favour and never to change"
    )


def add_beam(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--beam",
        type=positive_number,
        metavar="WIDTH",
        help="how far below the best a path may score, in base-10 units; inf is exact",
    )


def add_encoding(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", metavar="NAME", help="of the input (default: detected from the content)"
    )


def _columns(text: str) -> tuple[int, int]:
    first, _, second = text.partition(",")
    return whole_number(1)(first), whole_number(1)(second)


def add_columns(parser: ArgumentParser) -> None:
    summary = "of the pinyin and of the characters, as in 2,3 (default: detected from the content)"
    parser.add_argument("--columns", type=_columns, metavar="P,H", help=summary)


def add_field(parser: ArgumentParser) -> None:
    parser.add_argument("--field", metavar="NAME", help="the text is this field of JSON Lines")


def add_json(parser: _ActionsContainer) -> None:
    parser.add_argument("--json", action="store_true", help="write JSON")


def add_confusions(parser: ArgumentParser) -> None:
    summary = "list the N commonest confusions (default: 10)"
    parser.add_argument(
        "--confusions", type=whole_number(1), nargs="?", const=10, metavar="N", help=summary
    )


def confusions_as_json(confusions: Counter[Any], count: int) -> list[dict[str, Any]]:
    return [
        {"reference": a, "answer": b, "count": n} for (a, b), n in confusions.most_common(count)
    ]


def say(message: str) -> None:
    """Tell the user something that is not a result."""
    print(message, file=sys.stderr)


def warn_unused(options: Namespace, flags: Iterable[str], reason: str) -> None:
    """Warn of each of these long flags that the user gave, since it will do nothing.

    `reason` ends the sentence "--blank has no effect: …".
    """
    for flag in flags:
        if flag in options.given_flags:
            warnings.warn(f"{flag} has no effect: {reason}", InputWarning, stacklevel=2)


def say_written(info: dict[str, Any], seconds: float) -> None:
    """The closing line of a command that makes a model."""
    ngrams = ", ".join(f"{count:,} {n}-grams" for n, count in enumerate(info["ngrams"], 1))
    say(f"Wrote {info['path']} in {seconds:.1f} s: {info['bytes'] / 1e6:.1f} MB, {ngrams}.")


def note_word_model(model: Model) -> None:
    """Say that a command leaves out the character model."""
    if model.file.network_bytes:
        say("This is the word model alone; the file also holds a character model.")


def json_line(value: Any) -> str:
    """One value on one line."""
    import json

    return json.dumps(value, ensure_ascii=False)


def print_json(value: Any) -> None:
    print(json_line(value))


def print_table(rows: Sequence[Sequence[object]], align: str = ">", gap: str = "  ") -> None:
    """Columns that line up. The first is aligned left."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(terminal_width, column)) for column in zip(*cells)]
    for row in cells:
        padded = (
            f"{cell:{align if place else '<'}{width - terminal_width(cell) + len(cell)}}"
            for place, (cell, width) in enumerate(zip(row, widths))
        )
        print(gap.join(padded).rstrip())
