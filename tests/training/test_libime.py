"""A model for stock libime."""

import os
import re
import subprocess
from pathlib import Path

from helpers import ROOT, assert_refused, posix_only, require_that, run

from pinyin_lm.training.tools.libime import has_tools


def entries(path):
    return {
        (word, reading) for word, reading, _ in map(str.split, path.read_text("utf-8").splitlines())
    }


def test_libimes_own_tools_take_every_word(tmp_path):
    require_that(has_tools(), "needs libime's tools, from the package libime-bin")
    assert run("export", "--libime", tmp_path).returncode == 0
    subprocess.run(["libime_pinyindict", "-d", "sc.dict", "words"], cwd=tmp_path, check=True)
    subprocess.run(
        ["libime_prediction", "-d", "zh_CN.lm.predict", "next"], cwd=tmp_path, check=True
    )
    assert (
        {("北京", "bei'jing"), ("女儿", "nv'er")}
        < entries(tmp_path / "words")
        == entries(tmp_path / "sc.txt")
    )
    assert "天安门" in (tmp_path / "next").read_text("utf-8")


def test_without_the_tools_the_text_forms_are_written(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "libime-bin" in run("export", "--libime", tmp_path).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["sc.txt", "zh_CN.arpa"]


def test_the_arpa_file_cannot_be_one_of_libimes(tmp_path):
    done = run("export", "--libime", tmp_path, "--arpa", tmp_path / "sc.txt")
    assert_refused(done, "--arpa and --libime", "sc.txt")
    assert not any(tmp_path.iterdir())


@posix_only("the guide is for Linux")
def test_the_guide_works_in_a_new_home_and_keeps_the_systems_models(tmp_path):
    system_models = [*Path("/usr/lib").glob("*/libime/zh_CN.lm")]
    require_that(system_models, "needs Debian's package libime-data-language-model")
    guide = (ROOT / "docs" / "desktop.md").read_text("utf-8")
    section = guide.partition("## Our model inside libime")[2].partition("\n## ")[0]
    commands = re.findall(r"^    (?!sudo|pinyin-lm)(.+)", section, re.MULTILINE)
    home = tmp_path / "张 三's $home"
    home.mkdir()
    done = subprocess.run(
        ["sh", "-ec", "\n".join([*commands, "printenv LIBIME_MODEL_DIRS"])],
        env={"HOME": str(home), "PATH": os.environ["PATH"]},
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    ours, *others = done.stdout.strip().split(":")
    assert ours == str(home / ".local" / "share" / "libime")
    assert str(system_models[0].parent) in others
