"""The public interface, a line for each promise. Run this file to print it."""

import argparse
import inspect

import pinyin_lm
from pinyin_lm.cli import COMMANDS, build_parser

# These took `**options` when they were first released, and the file numbers that by its place.
# Their keywords are now listed one by one, or follow further ones, so the line is given here.
_RELEASED_WITH_OPTIONS = {"compare": 4, "correct": 3, "train": 3}


def _arguments(name, function):
    if name in _RELEASED_WITH_OPTIONS:
        yield f"{name}(options) at {_RELEASED_WITH_OPTIONS[name]}"
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind == parameter.VAR_KEYWORD and name in _RELEASED_WITH_OPTIONS:
            continue
        if parameter.name != "self" and not parameter.name.startswith("_"):
            by_place = parameter.kind != parameter.KEYWORD_ONLY
            yield f"{name}({parameter.name})" + f" at {place}" * by_place


def names():
    for name in pinyin_lm.__all__:
        value = getattr(pinyin_lm, name)
        yield name
        if inspect.isfunction(value):
            yield from _arguments(name, value)
        elif inspect.isclass(value):
            members = dict.fromkeys(getattr(value, "__dataclass_fields__", ())) | dict(vars(value))
            for key, member in members.items():
                if key == "__init__" or not key.startswith("_"):
                    yield f"{name}.{key}"
                    if inspect.isfunction(member):
                        yield from _arguments(f"{name}.{key}", member)


def flags(parser=None):
    parser = parser or build_parser(COMMANDS)
    yield parser.prog
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                yield from flags(child)
        elif not isinstance(action, argparse._HelpAction):
            yield from (f"{parser.prog} {flag}" for flag in action.option_strings)


def routes():
    from pinyin_lm.frontends.http.app import create_app
    from pinyin_lm.frontends.http.limits import Limits

    paths = create_app(None, {"scheme": "pinyin"}, (), Limits()).openapi()["paths"]
    return [f"{method.upper()} {path}" for path, methods in paths.items() for method in methods]


def interface():
    return sorted({*names(), *flags(), *routes()})


if __name__ == "__main__":
    print(*interface(), sep="\n")
