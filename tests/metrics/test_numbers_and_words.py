"""`score` with --numbers, --ignore, --ignore-tags and --words."""

import random

import pytest
from helpers import assert_refused, run, write

from pinyin_lm import score

SAME = """
2024年 二零二四年 二〇二四年 两千零二十四年
110 一百一十 一百一 幺幺零 一一零
2200元 两千二百元 两千二元 二千两百元
2个 两个 二个
3.5% 百分之三点五
100% 百分之百
1.5万 一点五万 一万五千 一万五
15,000 一万五千 一点五万
-5℃ 零下五度 负五摄氏度
1/3 三分之一
8:30 八点半 八点三十分 八比三十
5-10% 百分之五到十 百分之五至百分之十
2024-10-08 二零二四年十月八号
G20峰会 G二十峰会
$20 二十美元
１２号 十二号
"""
DIFFERENT = (
    "105:一百五 150:一百零五 12:十两 5%:五 "
    "3.5:三十五 1/3:一分之三 2.05:二点五 20:两 150.2:一百五点二"
)


@pytest.mark.parametrize("line", SAME.strip().splitlines())
def test_right_readings_on_either_side(line):
    digits, *readings = line.split()
    for reading in [digits, *readings]:
        assert score([reading], [digits], numbers=True).cer == 0
        assert score([digits], [reading], numbers=True).cer == 0


@pytest.mark.parametrize("pair", DIFFERENT.split())
def test_a_wrong_reading_counts(pair):
    assert score(*([text] for text in pair.split(":")), numbers=True).cer > 0


def test_no_other_number_equals_a_reading():
    rng = random.Random(0)
    for _ in range(300):
        digits = [rng.choice([0, 1, 2, 5]) for _ in range(3)]
        named = (f"{'零一二三四五'[d]}{unit}" if d else "零" for d, unit in zip(digits, "千百十"))
        reading, value = "七万" + "".join(named) + "九", int(f"7{''.join(map(str, digits))}9")
        reading = reading.replace("零零零", "零").replace("零零", "零")
        assert score([reading], [str(value)], numbers=True).cer == 0
        other = value + rng.choice([-1, 10, 100, 1000])
        assert score([reading], [str(other)], numbers=True).cer > 0


def test_a_number_from_nowhere_counts_as_its_numerals():
    assert score(["今年"], ["今2024年"], numbers=True).insertions == 4


def test_what_is_ignored():
    assert score(["[NOISE] 你好 uh"], ["😊你<噪声>好"], ignore_tags=True, ignore=["UH"]).cer == 0
    assert score(["那 个 开会"], ["开那個会"], ignore=["那个"], simplify=True).cer == 0
    assert score(["uhuru"], ["uru"], ignore=["uh"]).cer == 100


def test_listed_words():
    references = ["请找章珂昕和兴澜科技", "他没有合眼"]
    result = score(
        references, ["请照章珂昕和星澜科技", "他没有兴澜"], words=["章珂昕", "兴澜科技", "兴澜"]
    )
    assert result.words == pytest.approx((50, 50, 100 / 7, 300 / 8, 2, 2, 1))


def test_one_file_must_hold_two_texts(tmp_path):
    assert_refused(run("score", write(tmp_path / "text", "u1 你好\nu2 再见\n")), "only one text")
