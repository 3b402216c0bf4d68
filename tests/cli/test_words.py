"""`pinyin-lm words import`, from the file to the candidates."""

import pytest
from helpers import run, write

from pinyin_lm import Composer, Profile

CASES = {
    "Rime user dictionary export": (
        "# Rime user dictionary export\n# db_name: luna_pinyin\n\n"
        "阿姨\ta yi\t1\n阿福\ta fu\t2\n章珂昕\tzhang ke xin\t3\n",
        {"阿姨": "a yi", "阿福": "a fu", "章珂昕": "zhang ke xin"},
    ),
    "Gboard": (
        "# Gboard Dictionary version:1\nzhangkexin\t章珂昕\tzh-CN\nbeijing\t北京\tzh-CN\n",
        {"章珂昕": "zhang ke xin", "北京": "bei jing"},
    ),
    "Sogou": (
        "'zhang'ke'xin 章珂昕\n'bei'jing 北京\n",
        {"章珂昕": "zhang ke xin", "北京": "bei jing"},
    ),
    "Google Pinyin": (
        "章珂昕\t1\tzhang ke xin\n北京\t1\tbei jing\n",
        {"章珂昕": "zhang ke xin", "北京": "bei jing"},
    ),
    "table with commas under a title": (
        "我的 词表\n章珂昕,zhang ke xin,10\n绿萝湾,lv luo wan,3\n",
        {"章珂昕": "zhang ke xin", "绿萝湾": "lv luo wan"},
    ),
    "custom phrases": (
        "msd,1=马上就到\nyx,1=谢谢配合\nxian,1=西安\n",
        {"马上就到": "msd", "谢谢配合": "yx", "西安": "xi an"},
    ),
    "Rime table of phrases": (
        "# Rime table\nZ世代\tzshidai\t1\nK线图\tkxiantu\t1\n",
        {"Z世代": "zshidai", "K线图": "kxiantu"},
    ),
}


def candidates(profile, keys):
    composer = Composer(profile)
    composer.type(keys)
    return [candidate.text for candidate in composer.candidates(9)]


@pytest.mark.parametrize("description", CASES)
def test_an_import_is_announced_listed_and_typed(tmp_path, description):
    text, expected = CASES[description]
    path = tmp_path / "list"
    path.write_text(text, "gbk" if description == "Sogou" else "utf-8")
    done = run("words", "import", path, "--profile", tmp_path)
    assert done.stderr.startswith(f"{path}: {description}")
    listed = run("words", "list", "--profile", tmp_path).stdout.splitlines()
    assert sorted(tuple(line.split("\t")[:2]) for line in listed) == sorted(expected.items())
    for text, reading in expected.items():
        assert candidates(tmp_path, reading.replace(" ", ""))[0] == text


def test_ten_bad_rows_are_printed_and_the_rest_counted(tmp_path):
    text = "北京\tbei jing\n" + "坏行\thuai hang le\n" * 25
    done = run("words", "import", "-", "--profile", tmp_path, stdin=text)
    assert (done.returncode, done.stderr.count(", line ")) == (0, 10)
    assert "15 more bad rows" in done.stderr
    assert "left out 25 rows" in done.stderr


def test_phrases_keep_their_order(tmp_path):
    Profile(tmp_path).import_words(write(tmp_path / "list", "qq,3=乙\nqq,1=丙\nqq,2=甲\n"))
    assert candidates(tmp_path, "qq")[:3] == ["丙", "甲", "乙"]


def test_an_english_word_does_not_displace_pinyin(tmp_path):
    usual = candidates(None, "women")[0]
    Profile(tmp_path).import_words(write(tmp_path / "list", "---\nname: a\n...\nWomen\twomen\n"))
    assert candidates(tmp_path, "women")[:2] == [usual, "Women"]


def test_only_imported_phrases_are_listed_with_the_words(tmp_path):
    profile = Profile(tmp_path)
    profile.add_phrase("dz", "颐和园路5号")
    profile.import_words(write(tmp_path / "list", "msd,1=马上就到\n"))
    assert profile.phrases(imported_only=True) == [("msd", "马上就到")]
    assert len(profile.phrases()) == 2
    export = "words", "export", "--profile", tmp_path
    assert "and 2 phrases" in run(*export).stderr
    assert "Left out 2 phrases" in run(*export, "--format", "rime").stderr
    assert profile.forget("马上就到") == 1
