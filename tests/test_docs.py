"""The examples in the README and the guides run as written."""

import re
import shlex
import shutil

import pytest
from helpers import ROOT, SAMPLE, run

PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/*.md")])
EXAMPLE = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.filterwarnings("ignore::pinyin_lm.InputWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLE.parent, tmp_path / "data", ignore=shutil.ignore_patterns("*.plm"))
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


@pytest.mark.parametrize("page", [*PAGES, ROOT / "data" / "README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
