"""What a typist expects to see with the default model. A case is never edited to fit a model."""

import pytest
from helpers import FIXTURES
from ime.test_composer import pick, texts, typed
from ime.test_keys import Field
from ime.test_learning import first, teach
from pypinyin import NORMAL, pinyin

from pinyin_lm import Composer, Profile
from pinyin_lm.ime import coarse, keysyms

pytestmark = pytest.mark.usefixtures("default_model")

_, *CASES = (
    line.split("\t") for line in (FIXTURES / "typing-cases.tsv").read_text("utf-8").splitlines()
)
DEPTHS = {"first": 1, "page": 9, "anywhere": 5000}
OTHER_WORDS = ["nihao", "xiexie", "mingtian", "gongzuo", "pengyou"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case[1]} {case[3]}")
def test_case(case):
    context, keys, option, rule, text, _ = case
    name, _, value = option.partition("=")
    composer = Composer(**({name: value or True} if name else {}))
    composer.commit(context)
    composer.type(keys)
    listed = texts(composer, DEPTHS[rule.removeprefix("not-")])
    assert (text in listed) != rule.startswith("not-"), listed[:9]


@pytest.mark.parametrize(
    "keys", ["fouren", "kaixin", "zhunbei", "xuexiao", "fangbian", "jieshao", "huanjing"]
)
def test_keys_that_spell_a_word_bring_only_what_they_spell(keys):
    for candidate in typed(keys).candidates(9):
        spellings = [""]
        for sounds in pinyin(list(candidate.text), NORMAL, heteronym=True):
            spellings = [start + sound for start in spellings for sound in sounds]
        assert keys[: candidate.length] in spellings, candidate


@pytest.mark.parametrize(
    ("context", "word"),
    [("生日", "快乐"), ("谢谢", "你"), ("中华人民", "共和国"), ("今天天气", "不错")],
)
def test_predictions_are_what_a_person_expects(context, word):
    composer = Composer()
    composer.commit(context)
    assert word in composer.predictions(3)


@pytest.mark.parametrize("context", ["你这个", "他", "真是个傻", "男性的"])
def test_nothing_coarse_is_predicted(context):
    composer = Composer()
    composer.commit(context)
    predicted = composer.predictions(3000)
    assert len(predicted) > 20
    assert not {"傻逼", "妈的", "逼", "阴茎", "婊子"} & {*predicted}
    assert not coarse.is_coarse("妈妈的话")


def type_other_words(composer, count):
    for number in range(count):
        composer.reset()
        composer.type(OTHER_WORDS[number % len(OTHER_WORDS)])
        composer.select(0)


@pytest.mark.parametrize(
    ("keys", "text", "times"),
    [
        ("gaosu", "高速", 5),
        ("sj", "世纪", 30),
        ("m", "妈", 5),
        ("ba", "保安", 5),
        ("yinjing", "阴茎", 1),
    ],
)
def test_a_habit_holds(tmp_path, keys, text, times):
    composer = Composer(tmp_path)
    assert first(tmp_path, keys) != text
    for _ in range(times):
        teach(composer, keys, text)
    type_other_words(composer, 200)
    assert first(tmp_path, keys) == text


def test_strong_context_beats_a_pick(tmp_path):
    composer = Composer(tmp_path)
    teach(composer, "de", "得")
    composer.reset()
    composer.commit("这是我")
    composer.type("de")
    assert composer.text == "的"


def test_a_pick_is_remembered_with_the_word_before(tmp_path):
    composer = Composer(tmp_path)

    def after(context):
        composer.reset()
        composer.commit(context)
        composer.type("shiyan")
        return composer

    assert after("我们的").text != "食盐"
    pick(composer, "食盐")
    assert after("我们的").text == "食盐"
    assert after("科学").text == "实验"
    composer.commit("我们的")
    assert "食盐" in composer.predictions(3)


def test_a_latin_word_that_is_picked_comes_first(tmp_path):
    assert first(tmp_path, "bug") != "bug"
    teach(Composer(tmp_path), "bug", "bug")
    assert first(tmp_path, "bug") == "bug"
    assert Profile(tmp_path).phrases() == [("bug", "bug")]


@pytest.mark.parametrize(
    "text",
    [
        "hello_world",
        "e-mail",
        "mp3",
        "www.example.com",
        "github.com",
        "zhangsan@qq.com",
        "https://example.com/a?b=1",
    ],
)
def test_latin_text_is_written_with_enter(text):
    field = Field()
    field.press(text)
    assert field.text == ""
    field.press(keysyms.ENTER)
    assert field.text == text


@pytest.mark.parametrize("keys", ["shabi", "wangbadan", "caonima", "nihao"])
def test_the_text_is_what_the_first_candidates_commit(default_model, keys):
    composer = Composer()
    composer.type(keys)
    promised, committed = composer.text, None
    while committed is None:
        committed = composer.select(0)
    assert committed == promised
