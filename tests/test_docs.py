"""The examples in the README and the guides run as written."""

import argparse
import re
import shlex

import pytest
from helpers import ROOT, run

from pinyin_lm.cli import COMMANDS, build_parser

PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")])
EXAMPLE = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore::pinyin_lm.InputWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, default_model):
    """In an empty folder, as after an install."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in EXAMPLE.findall(page.read_text("utf-8")):
        if language == "python":
            exec(text, names)
            continue
        for step in text.split("$ pinyin-lm ")[1:]:
            command, _, shown = step.partition("\n")
            done = run(*shlex.split(command))
            assert done.returncode == 0, done.stderr
            assert not shown or done.stdout == shown


@pytest.mark.parametrize(
    "page", [*PAGES, *ROOT.glob("data/*.md"), ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def commands(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                yield from commands(child)


@pytest.mark.parametrize("command", [*commands(build_parser(COMMANDS))], ids=lambda each: each.prog)
def test_each_help_has_an_example_that_parses(command):
    examples = re.findall(r"pinyin-lm ([^<>)\n]+)", command.epilog)
    assert examples
    for example in examples:
        assert build_parser(COMMANDS).parse_args(shlex.split(example)).run
