"""The `pinyin-lm` command. Each subcommand is a module with `add_arguments` and `run`."""

from __future__ import annotations

import argparse
import errno
import importlib
import io
import itertools
import os
import signal
import sys
import warnings
from collections.abc import Container, Sequence
from keyword import iskeyword
from typing import Any

from pinyin_lm import __version__
from pinyin_lm.errors import InputError, InputWarning

# By the kind of user, as `--help` lists them.
COMMAND_GROUPS = {
    "converting and measuring": {
        "convert": "turn pinyin into Chinese text",
        "evaluate": "measure the character error rate on test sets",
        "score": "measure the error rate of any system's transcripts",
        "perplexity": "measure how well a model predicts a text",
        "compare": "train several smoothing methods and measure them side by side",
    },
    "input methods": {
        "words": "list, add, forget, export and import the words of a profile",
        "fcitx5": "install the input method for fcitx5",
        "ibus": "install or run the input method for IBus",
        "rime": "install the schema for Rime, on Windows, macOS or Linux",
        "engine": "be the input method for any front end, over standard input and output",
        "serve": "answer over HTTP, with a page to type on",
    },
    "correcting text, OCR, handwriting and speech": {
        "correct": "correct wrong characters in text, subtitles or a recogniser's results",
        "lint": "list the likely typos of a repository or a manuscript",
        "ocr": "read images and PDFs, or repair a recogniser's candidates",
        "rescore": "turn a speech recogniser's N-best lists into transcripts with fewer errors",
        "tune": "calibrate `ocr`, `correct` or `rescore` for one recogniser, on labelled examples",
    },
    "making models": {
        "train": "make a model from a corpus",
        "count": "save or merge the counts of a corpus",
        "adapt": "adapt a model to your own text",
        "mix": "interpolate several models into one",
        "prune": "make a model smaller",
        "export": "write a model as ARPA, or for libime or Rime",
        "import": "make a model from an ARPA file",
    },
    "other": {
        "info": "describe a model",
        "samples": "copy the small files that the guides use",
        "completion": "print a script that completes these commands in a shell",
    },
}
COMMANDS = {name: summary for group in COMMAND_GROUPS.values() for name, summary in group.items()}

_INTERRUPTED = 130
_CLOSED_PIPE = 141
_TERMINATED = 143


def build_parser(chosen: Container[str]) -> argparse.ArgumentParser:
    """The parser, with the arguments of the chosen commands: only their modules are imported."""
    parser = argparse.ArgumentParser(
        prog="pinyin-lm",
        usage="pinyin-lm [-h] [--version] COMMAND ...",
        description=f"Pinyin to Chinese text, with n-gram models.\n\n{_command_list()}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="example: pinyin-lm convert woaibeijingtiananmen",
    )
    parser.add_argument("--version", action="version", version=f"pinyin-lm {__version__}")
    parser.set_defaults(whole_parser=lambda: build_parser(COMMANDS))  # for `completion`
    commands = parser.add_subparsers(
        dest="command", metavar="COMMAND", required=True, prog="pinyin-lm", help=argparse.SUPPRESS
    )
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if name in chosen:
            module = importlib.import_module(f"pinyin_lm.cli.{name}{'_' * iskeyword(name)}")
            command.description, _, command.epilog = (module.__doc__ or "").partition("\n\n")
            module.add_arguments(command)
            command.set_defaults(run=module.run, usage_error=command.error, parser=command)
    return parser


def _command_list() -> str:
    """argparse cannot group subcommands, so its own list is hidden and this one shown."""
    width = max(map(len, COMMANDS))
    return "\n\n".join(
        "\n".join([f"{title}:", *(f"  {name:{width}}  {text}" for name, text in group.items())])
        for title, group in COMMAND_GROUPS.items()
    )


def _given_flags(options: argparse.Namespace, arguments: Sequence[str]) -> set[str]:
    """Every spelling of the flags that the user gave, even with their default values."""
    before_dashes = itertools.takewhile(lambda argument: argument != "--", arguments)
    # A value may be joined to its flag, as in --nbest=3 and -n3.
    typed = {
        word.partition("=")[0] if word.startswith("--") else word[:2] for word in before_dashes
    }
    # argparse has no public way to list a parser's options.
    spellings = (action.option_strings for action in options.parser._actions)  # noqa: SLF001
    return {flag for flags in spellings if typed.intersection(flags) for flag in flags}


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit 0 on success, 1 on bad input and 2 on bad usage. A command may return another code."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    # NumPy's threads would spin after each small product, and no command has large ones.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _open_closed_streams()
    _write_utf8()
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(_TERMINATED))
    try:
        options = build_parser(arguments[:1]).parse_args(arguments)
        options.given_flags = _given_flags(options, arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = _show_warning
            code = options.run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return _CLOSED_PIPE
    except InputError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("out of memory; give less input at a time, or narrow the search")
    except OSError as error:
        _drop_output()
        if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
            return _CLOSED_PIPE  # as Windows reports one
        return _fail(f"{error.filename or 'standard output'}: {error.strerror or error}")
    finally:
        signal.signal(signal.SIGTERM, previous)
    return code or 0


def _open_closed_streams() -> None:
    """Python leaves None for a closed one, and then sends messages to standard output."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115


def _write_utf8() -> None:
    """Files and pipes get the same bytes on any system. A terminal keeps what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if not stream.isatty() or stream.encoding == "ascii":
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
        elif stream is sys.stdout:
            stream.reconfigure(errors="replace")


def _drop_output() -> None:
    """Python flushes once more as it exits, and would complain again."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"pinyin-lm: warning: {message}", file=sys.stderr)


def _fail(message: str) -> int:
    print(f"pinyin-lm: {message}".replace("\n", "\\n"), file=sys.stderr)
    return 1
