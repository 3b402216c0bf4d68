import random

import pytest
from helpers import SAMPLE, write

import pinyin_lm


def test_characters_are_counted_across_word_boundaries_only(tmp_path):
    path = write(tmp_path / "text", "北京 大学\n南京 大桥 长\n")
    pairs = pinyin_lm.character_pairs(path, segmented=True)
    assert (pairs.count("京", "大"), pairs.count("北", "京")) == (2, 0)
    assert pairs.following("京") == [("大", 2)]
    assert pairs.probability("京", "大") == pytest.approx(2 / 3)
    heads = ["北", "南", "大", "长", "</s>", "<unk>"]
    assert sum(pairs.probability("京", head) for head in heads) == pytest.approx(1)
    assert ("<s>", "北", 1) in pairs


def test_a_word_takes_its_commonest_tag(tmp_path):
    path = write(tmp_path / "text", "我/r 学习/v\n[学习/n 小组/n]nt 学习/v 1/2/m\n")
    classes = pinyin_lm.word_classes(path, tagged=True)
    assert [classes[word] for word in ("学习", "小组", "1/2", "</s>")] == ["v", "n", "m", "</s>"]
    assert pinyin_lm.class_pairs(path, tagged=True).count("r", "v") == 1
    with pytest.raises(pinyin_lm.InputError, match=r"line 2.*word/tag"):
        pinyin_lm.word_classes(write(path, "我/r\n学习\n"), tagged=True)


def test_jieba_supplies_tags_for_plain_text():
    classes = pinyin_lm.word_classes(SAMPLE)
    assert (classes["北京"], classes["我们"]) == ("ns", "r")


def test_clustering_recovers_planted_classes(tmp_path):
    rng = random.Random(0)
    lines = (" ".join(f"{kind}{rng.randrange(8)}" for kind in "abc") for _ in range(400))
    path = write(tmp_path / "text", "\n".join(lines))
    classes = pinyin_lm.word_classes(path, segmented=True, classes=3)
    found = {(word[0], name) for word, name in classes.items() if word[0] != "<"}
    assert len(found) == len({name for _, name in found}) == 3
