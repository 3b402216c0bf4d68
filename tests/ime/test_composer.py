import itertools
import random
from datetime import datetime

import pytest
from helpers import run, write

import pinyin_lm
from pinyin_lm import Composer, Converter
from pinyin_lm.ime import dates
from pinyin_lm.pinyin.keymaps import SCHEMES, scheme_named
from pinyin_lm.pinyin.syllables import VOWELLESS


def texts(composer, limit=10):
    return [candidate.text for candidate in composer.candidates(limit)]


def typed(keys, **options):
    composer = Composer(**options)
    composer.type(keys)
    return composer


def pick(composer, text):
    return composer.select(texts(composer, 2000).index(text))


WAYS = [
    *(
        (keys, text, {"initials": True})
        for keys, text in [
            ("zg", "中国"),
            ("zhongg", "中国"),
            ("bjdx", "北京大学"),
            ("jintxw", "今天下午"),
        ]
    ),
    ("zhognguo", "中国", {"typos": True}),
    ("nihso", "你好", {"typos": True}),
    ("nainai", "奶奶", {"typos": True, "initials": True, "fuzzy": True}),
    ("si", "四", {"fuzzy": True}),
    ("wosizongguoren", "我是中国人", {"fuzzy": True}),
    ("zongguorenmin", "中国人民", {"fuzzy": ["z/zh"]}),
    ("beijinshi", "北京市", {"fuzzy": ["in/ing"]}),
    ("nihcuijp", "你好世界", {"scheme": "xiaohe"}),
    ("nihkuijx", "你好世界", {"scheme": "ziranma"}),
    ("woadbwjk", "我爱北京", {"scheme": "xiaohe"}),
    ("woalbzjy", "我爱北京", {"scheme": "ziranma"}),
    ("woolbzj;", "我爱北京", {"scheme": "microsoft"}),
    ("nyor", "女儿", {"scheme": "sogou"}),
    ("ㄋㄧˇㄏㄠˇㄕˋㄐㄧㄝˋ", "你好世界", {"scheme": "zhuyin"}),
    ("5j/ eji6", "中国", {"scheme": "zhuyin-keys"}),
    ("bei4jing3", "背景", {"tones": True}),
    ("běijīng", "北京", {"tones": True}),
    ("ni2hao3", "你好", {"tones": True}),
    ("toufa", "頭髮", {"traditional": True}),
    ('tashuo:"nihao,3.5!"', "他说：“你好，3.5！”", {"punctuation": True}),
]


@pytest.mark.parametrize(("keys", "text", "options"), WAYS)
def test_ways_to_type(keys, text, options):
    converter = Converter(**options)
    assert (
        typed(keys, **options).text
        == converter.convert(keys)
        == converter.nbest(keys)[0].text
        == text
    )


def test_each_way_is_off_until_asked_for():
    assert pinyin_lm.convert("bjdx, zhogn") == "bjdx, zhogn"
    assert "中国" not in texts(typed("zongguo", fuzzy=["c/ch"], typos=False))
    assert (
        run("convert", "--fuzzy", "--initials", "--traditional", "zongguo", "bjdx").stdout
        == "中國\n北京大學\n"
    )


@pytest.mark.parametrize("name", [name for name in SCHEMES[1:] if name != "t9"])
def test_a_scheme_spells_every_usual_syllable_in_its_own_way(name):
    rare = {
        "biang",
        "fiao",
        "len",
        "din",
        "wong",
        "bong",
        "nia",
        "lo",
        "yo",
        "rua",
        "chua",
        *VOWELLESS,
    }
    syllables = set(Composer()._lexicon.syllables) - rare
    spelt = {syllable: scheme_named(name).spell(syllable) for syllable in syllables}
    assert all(spelt.values())
    assert len({keys[0] for keys in spelt.values()}) == len(syllables)


def test_zhuyin_agrees_with_pypinyin():
    from pypinyin import BOPOMOFO, lazy_pinyin

    text = "".join(map(chr, range(0x4E00, 0x5400, 3)))
    for character in text:
        (syllable,), (symbols,) = lazy_pinyin(character), lazy_pinyin(character, BOPOMOFO)
        if syllable.isascii() and syllable not in VOWELLESS:
            assert scheme_named("zhuyin").spell(syllable) == [symbols.rstrip("ˊˇˋ˙")]


def test_a_user_can_add_a_scheme(tmp_path):
    table = write(tmp_path / "mine.txt", "# mine\ninitial zh a\nfinal ong x\nfinal uo y\n")
    assert typed("axgy", scheme=table).text == "中国"
    with pytest.raises(pinyin_lm.InputError, match="line 2"):
        Composer(scheme=write(table, "final ong x\nfinal uo\n"))


def test_candidates_reach_every_split_and_every_character():
    composer = typed("xian")
    everything = texts(composer, 10**9)
    assert {"西安", "先", "西", "下", "鱻"} <= set(everything)
    assert len(set(everything)) == len(everything)
    pages = [c.text for page in range(8) for c in typed("xian").candidates(7, 7 * page)]
    assert pages == everything[:56]


def test_choosing_part_and_undoing_it():
    composer = typed("beijingdaxue")
    assert composer.syllables == ("bei", "jing", "da", "xue")
    before = texts(composer)
    assert pick(composer, "背景") is None
    assert (composer.chosen, composer.syllables, composer.text[:2]) == (
        "背景",
        ("da", "xue"),
        "背景",
    )
    composer.type("s")
    composer.backspace()
    assert composer.chosen == "背景"
    composer.backspace()
    assert (composer.keys, texts(composer)) == ("beijingdaxue", before)
    with pytest.raises(IndexError):
        composer.select(-1)
    assert composer.select(0) == "北京大学"
    assert (composer.keys, composer.candidates(5), composer.text) == ("", [], "")


def test_editing_at_the_cursor():
    composer = typed("woxbeijing")
    composer.cursor = 2
    composer.delete()
    composer.type("ai")
    assert (composer.text, composer.cursor) == ("我爱北京", 4)


def test_candidates_reach_up_to_the_cursor():
    composer = typed("beijingdaxue")
    composer.cursor = len("beijing")
    assert {each.length for each in composer.candidates(500)} <= {*range(1, 8)}
    assert (texts(composer)[0], composer.text) == ("北京", "北京大学")
    assert composer.select(0) is None
    assert (composer.cursor, composer.select(0)) == (len("beijingdaxue"), "北京大学")


@pytest.mark.parametrize(
    ("context", "keys", "text"), [("我爱北", "jing", "京"), ("北京大", "x", "学")]
)
def test_a_word_runs_on_from_committed_text(context, keys, text):
    composer = Composer()
    composer.commit(context)
    composer.type(keys)
    assert (composer.syllables, composer.select(0)) == ((keys,), text)


def test_the_date_and_the_time(monkeypatch):
    monkeypatch.setattr(dates, "now", lambda: datetime(2031, 3, 9, 7, 5))
    assert dates.dates_for("日期") == ["2031年3月9日", "2031-03-09"]
    assert dates.dates_for("时间") + dates.dates_for("星期") == ["07:05", "7点05分", "星期日"]
    composer = typed("jintian")
    assert pick(composer, "2031年3月9日") == "2031年3月9日"


def test_emoji_only_if_asked_for():
    assert "👋" in texts(typed("nihao", emoji=True))
    assert "👋" not in texts(typed("nihao"), 500)


def test_committed_text_is_context_and_predicts():
    composer = typed("shenzhen")
    assert composer.predictions() == []
    assert composer.select(0) == "深圳"
    assert "的" in composer.predictions(5)
    for context, keys, text in [("我喝了一", "bei", "杯"), ("成本翻了", "bei", "倍")]:
        composer.commit("。" + context)
        composer.type(keys)
        assert composer.text == text


def test_quotes_pair_across_commits():
    composer, written = Composer(), ""
    for keys in ('"', "nihao", '"', '"'):
        composer.type(keys)
        written += composer.select(0)
    assert written == "“你好”“"


@pytest.mark.parametrize(
    "options", [{}, {"fuzzy": True}, {"scheme": "microsoft"}, {"scheme": "zhuyin-keys"}]
)
def test_any_editing_equals_typing_afresh(options, monkeypatch):
    monkeypatch.setattr(dates, "now", lambda: datetime(2030, 1, 2))
    rng = random.Random(str(options))
    pieces = [
        *"abcdeghijnorsuvxz'3,; A",
        "zhong",
        "xian",
        "ni",
        "hao",
        "ang",
        "中",
        "ǎ",
        '"',
        "www.",
    ]
    composer, fresh = Composer(**options), Composer(**options)
    for _ in range(60):
        context = rng.choice(["", "我爱北", "你好，", "中国 a", "你好 "])
        composer.reset()
        composer.commit(context)
        for _ in range(rng.randint(1, 14)):
            if rng.random() < 0.1:
                composer.cursor = rng.randint(0, len(composer.keys))
            for key in rng.choice(pieces):
                composer.type(key)
            for _ in range(rng.choice([0, 0, 0, 1, 3])):
                composer.backspace()
            fresh.reset()
            fresh.commit(context)
            fresh.type(composer.keys)
            fresh.cursor = composer.cursor
            assert composer.candidates(15) == fresh.candidates(15)
            assert "".join(composer.syllables) == composer.keys
        while composer.keys:
            composer.select(rng.randrange(len(composer.candidates(5))))


def test_an_edit_searches_only_the_columns_that_it_changes():
    composer = typed("jintianxiawuwomenqubeijingdaxue" * 5)
    before = composer._line.columns_searched
    for key in "kanshu":
        composer.type(key)
    for _ in range(6):
        composer.backspace()
    assert composer._line.columns_searched - before <= 12


def test_a_composition_has_a_limit():
    composer = typed("z" * 2000)
    with pytest.raises(pinyin_lm.InputError, match="at most"):
        composer.type("z")
    assert composer.keys == "z" * 2000


@pytest.mark.parametrize(("keys", "text"), [("shi", "是"), ("jiu", "就"), ("xian", "先")])
def test_a_lone_character_opens_a_sentence(keys, text):
    assert typed(keys).text == text


@pytest.mark.parametrize("initials", [False, True])
def test_every_short_input_has_a_reading(initials):
    """Among them a tone after a lone final r, which no word can take."""
    composer = pinyin_lm.Composer(initials=initials, typos=False)
    for keys in map("".join, itertools.product("aArni3 '", repeat=4)):
        composer.reset()
        composer.type(keys)
        assert composer.candidates(1), keys
