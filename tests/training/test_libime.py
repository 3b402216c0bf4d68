"""A model for stock libime."""

import subprocess

from helpers import require_that, run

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
