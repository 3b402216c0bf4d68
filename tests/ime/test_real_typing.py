"""Letters among characters, slips, numbers and nine keys, with the model that ships."""

import csv
import re

import pytest
from helpers import FIXTURES
from ime.test_keys import Field

from pinyin_lm import Composer, Profile
from pinyin_lm.ime import keysyms
from pinyin_lm.ime.numerals import numerals_for

pytestmark = pytest.mark.usefixtures("default_model")

# Cases that fail, and that no general rule has fixed.
MISSED = {
    "zhegeuibuhaokan": "read as 这个一部好看, with a neighbouring key",
    "zhaopmqueren": "the model has the word as pm",
    "zhegecasemeiguo": "美国 is likelier than 没过",
    "wanshangqukge": "read as 晚上去可, with a letter too many",
    "zsh": "words with the initials z and sh fill the page",
}


def cases():
    with open(FIXTURES / "mixed-and-slips.tsv", encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            reason = MISSED.get(row["keys"])
            marks = [pytest.mark.xfail(reason=reason, strict=True)] if reason else []
            yield pytest.param(row, id=row["keys"][:30], marks=marks)


def listed(composer, keys, count=9):
    composer.reset()
    composer.type(keys)
    return [each.text for each in composer.candidates(count)]


@pytest.mark.parametrize("case", [*cases()])
def test_case(case):
    if case["rule"] == "writes":
        field = Field()
        for name, key in re.findall(r"\{(\w+)\}|(.)", case["keys"]):
            field.press(keysyms.BY_NAME[name] if name else key)
        assert field.text == case["text"]
        return
    pairs = (option.partition("=") for option in case["options"].split())
    composer = Composer(**{name: value or True for name, _, value in pairs})
    assert case["text"] in listed(composer, case["keys"], 1 if case["rule"] == "first" else 9)


@pytest.mark.parametrize(
    ("keys", "amount"),
    [
        ("v0", "零元整"),
        ("v10", "壹拾元整"),
        ("v0.05", "伍分"),
        ("v1409.50", "壹仟肆佰零玖元伍角"),
        ("v6007.14", "陆仟零柒元壹角肆分"),
        ("v16409.02", "壹万陆仟肆佰零玖元零贰分"),
    ],
)
def test_amounts_as_a_cheque_has_them(keys, amount):
    assert amount in numerals_for(keys)


def test_a_number_after_v_takes_its_digits():
    field = Field()
    field.press("v58.5 ")
    assert field.text == "五十八点五"


def test_nine_keys_list_their_syllables():
    composer = Composer(scheme="t9")
    composer.type("64426")
    assert composer.spellings[0] == "ni" and {"mi", "o"} < set(composer.spellings)
    composer.spell("mi")
    assert composer.keys == "mi'426" and "你好" not in [c.text for c in composer.candidates(50)]
    assert {"hao", "gan"} < set(composer.spellings)
    with pytest.raises(ValueError, match="do not spell"):
        composer.spell("ni")


def test_a_users_word_with_letters_is_found_in_a_sentence(tmp_path):
    profile = Profile(tmp_path)
    assert profile.add("Z栋").reading == "Z dong"
    profile.add_phrase("qjihua", "Q计划")
    composer = Composer(tmp_path)
    assert listed(composer, "wozhuzaizdong", 1) == ["我住在Z栋"]
    assert "启动Q计划" in listed(composer, "qidongqjihua")


def test_a_sentence_with_english_stays_first_once_it_is_picked(tmp_path):
    composer = Composer(tmp_path)
    for _ in range(3):
        assert listed(composer, "zhegebugyijingxiufule", 1) == ["这个bug已经修复了"]
        assert "bug" in composer.syllables
        composer.select(0)


@pytest.mark.parametrize(("context", "keys", "word"), [("我", "yd", "一定"), ("我", "yw", "以为")])
def test_two_initials_are_not_taken_for_a_syllable_with_a_slip(context, keys, word):
    composer = Composer()
    composer.commit(context)
    composer.type(keys)
    texts = [each.text for each in composer.candidates(5)]
    assert word in texts and "也" not in texts[: texts.index(word)]


@pytest.mark.parametrize("word", ["药物作用", "小西湖"])
def test_a_rare_term_that_is_spelt_rightly_is_not_corrected(word):
    from pypinyin import lazy_pinyin

    (first,) = listed(Composer(), "".join(lazy_pinyin(word)), 1)
    assert lazy_pinyin(first) == lazy_pinyin(word)
