"""Which characters of a text are changed."""

import json
import random
import re
from functools import partial

import pytest
from helpers import FIXTURES, assert_refused, run, train_quietly, write

import pinyin_lm
from pinyin_lm import Proofreader, correct


@pytest.fixture(scope="module")
def correct_a_walk(stand_in_model, tmp_path_factory):
    """The stand-in's character model has no room for 园, 散 or 步, so it cannot doubt them."""
    path = tmp_path_factory.mktemp("roomy") / "roomy.plm"
    options = {"smoothing": "witten-bell", "character_model": 400_000, "character_passes": 2}
    train_quietly(stand_in_model.parent / "corpus", path, segmented=True, jobs=1, **options)
    return partial(correct, model=path)


def test_the_cause_limits_what_is_proposed(correct_a_walk):
    heard, seen = "我们去公园伞步", "我们去公围散步"
    assert [correct_a_walk(text) for text in (heard, seen)] == ["我们去公园散步"] * 2
    assert correct_a_walk(heard, cause="shape") == heard
    assert correct_a_walk(seen, cause="sound") == seen


def test_both_characters_of_a_word_may_be_wrong():
    assert correct("我和通雪去吃饭") == "我和同学去吃饭"


def test_the_script_stays(default_model):
    assert correct("我們去公園傘步") == "我們去公園散步"
    assert correct("我們一起去北京大雪的圖書館看書") == "我們一起去北京大學的圖書館看書"


def test_only_chinese_characters_change_and_numbers_never():
    rng, proofreader = random.Random(0), Proofreader(threshold=0.01)
    pieces = [
        "北经",
        "天安门",
        "我爱",
        "三",
        "四",
        "是",
        "十",
        "2",
        "O",
        "l",
        " ",
        "，",
        "😀",
        "\n",
        "\ud800",
    ]
    changed = 0
    for _ in range(300):
        text = "".join(rng.choices(pieces, k=12))
        mended = proofreader.correct(text)
        changed += mended != text
        assert re.sub("[一-鿿]", "字", mended) == re.sub("[一-鿿]", "字", text)
        for number in re.finditer("[三四十2]{2,}", text):
            assert mended[number.start() : number.end()] == number[0]
    assert changed > 50


def test_a_users_words_are_never_changed_and_are_favoured():
    assert correct("我爱北经天安门", words=["北经"]) == "我爱北经天安门"
    assert correct("我和章可昕去吃饭", words=["章珂昕"]) == "我和章珂昕去吃饭"


def confidence(text, **options):
    return Proofreader(threshold=1e-9).changes(text, **options)[0].confidence


def test_what_recurs_is_likelier_to_be_meant():
    others = "你好世界，再见。" * 9
    assert confidence(f"我们去北经。{others}北经市，去北经。") < confidence(
        f"我们去北经。{others}北凉市，去北凉。"
    )


def test_a_recognisers_confidence_counts():
    sure, unsure = (json.dumps([{"txt": "我们去北经", "score": score}]) for score in (0.999, 0.6))
    assert confidence(sure, format="json") < confidence(unsure, format="json")


def test_the_threshold_trades_repairs_for_harm():
    needed = confidence("我们去北经")
    assert correct("我们去北经", threshold=needed) == "我们去北京"
    assert correct("我们去北经", threshold=(1 + needed) / 2) == "我们去北经"


def test_tuning_learns_a_recognisers_own_confusions(tmp_path):
    sentences = ["我爱北京天安门", "今天我们去北京", "我在北京", "北京大学", "我们去公园散步"] * 8
    pairs = write(tmp_path / "pairs", "".join(f"{s.replace('京', '饭')}\t{s}\n" for s in sentences))
    assert run("tune", pairs, "-o", tmp_path / "fit").returncode == 0
    before, after = (
        json.loads(run("evaluate", pairs, "--json", *flags).stdout)
        for flags in ([], ["--calibration", tmp_path / "fit"])
    )
    assert (before["f1"], after["f1"], after["cer"], after["harmed_sentences"]) == (0, 100, 0, 0)
    assert_refused(run("ocr", "--calibration", tmp_path / "fit"), "`correct`")
    lattices = FIXTURES / "formats" / "calibration-1.json"
    assert_refused(run("correct", "--calibration", lattices), "for lattices")


def test_a_model_with_no_character_model_serves(small_model):
    assert correct("我们去公圆散步", model=small_model, threshold=0.1) == "我们去公园散步"


def test_tuning_and_calibrations_serve_text_as_they_do_lattices(tmp_path):
    tuned = pinyin_lm.tune([("我爱北饭天安门", "我爱北京天安门")] * 6, cause="sound")
    tuned.save(tmp_path / "text.json")
    assert pinyin_lm.Calibration.load(tmp_path / "text.json") == tuned
    assert pinyin_lm.correct("我爱北饭天安门", calibration=tuned) == "我爱北京天安门"
    with pytest.raises(pinyin_lm.InputError, match="tune on lattices"):
        pinyin_lm.LatticeCorrector(calibration=tuned)
    assert pinyin_lm.Corrector is pinyin_lm.LatticeCorrector
