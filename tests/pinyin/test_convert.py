import math
import random
import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest

import pinyin_lm
from pinyin_lm import Converter, convert

FIRST = {
    "woaibeijingtiananmen": "我爱北京天安门",
    # splits
    "sangeren": "三个人",
    "qinaide": "亲爱的",
    "xi'an": "西安",
    "xi’an": "西安",
    "xi an": "西安",
    "xīān": "西安",
    "nainai": "奶奶",
    # ü
    "shenglve": "省略",
    "shenglue": "省略",
    "shenglüe": "省略",
    "nu:er": "女儿",
    "jvzi": "橘子",
    "nǚ ér": "女儿",
    unicodedata.normalize("NFD", "nǚ'ér"): "女儿",
    # tones, case and width
    "ni3hao3": "你好",
    "ni3'hao3 ma5": "你好吗",
    "ni3hao": "你好",
    "NiHao": "你好",
    "NIHAO": "你好",
    "ni HAO": "你好",
    "ｎｉｈａｏ": "你好",
    "ｎｉ３　ｈａｏ３": "你好",
    # numbers
    "2008nianaoyunhui": "2008年奥运会",
    "2008nian5yue1ri": "2008年5月1日",
    "woyou3gepingguo": "我有3个苹果",
    "wo3 you3 2 ge4": "我有2个",
    "mp3bofangqi": "mp3播放器",
    "shangzhang 3.5%": "上涨3.5%",
    # what is not pinyin
    "nihao，shijie！": "你好，世界！",
    "wo yong Python xie dai ma": "我用Python写代码",
    "woyongPythonxiedaima": "我用Python写代码",
    "dakaiWiFi": "打开WiFi",
    "wo shi CEO": "我是CEO",
    "ta shuo this is a test": "他说this is a test",
    "YouTube management don't": "YouTube management don't",
    "fangwen www.baidu.com": "访问www.baidu.com",
    "wo shuo 'nihao'": "我说'你好'",
    "wo ai 北京 tian an men 😀𠮷": "我爱北京天安门😀𠮷",
    "北jing": "北京",
    "背jing": "背景",
    "  ": "",
    "": "",
    # readings
    "yinhanghangzhang": "银行行长",
    "nichibaolema": "你吃饱了吗",
    "ni zai nar": "你在哪儿",
}
AMONG = [
    ("fangan", "方案"),
    ("fangan", "反感"),
    ("xian", "西安"),
    ("shizhechongfuyibian", "试着重复一遍"),
    ("yihuierjian", "一会儿见"),
]


@pytest.fixture(scope="module")
def converter():
    return Converter()


@pytest.mark.parametrize(("keys", "text"), FIRST.items())
def test_first_result(converter, keys, text):
    assert convert(keys) == text
    assert converter.nbest(keys, 3)[0].text == text


@pytest.mark.parametrize(("keys", "text"), AMONG)
def test_among_the_first_ten(converter, keys, text):
    assert text in [result.text for result in converter.nbest(keys)]


def test_nbest_has_scores_and_word_boundaries(converter):
    keys = " wo yong Python xie daima"
    results = converter.nbest(keys, 40)
    assert len({result.text for result in results}) == 40
    assert [r.score for r in results] == sorted((r.score for r in results), reverse=True)
    assert "".join(keys[word.start : word.end] for word in results[0].words) == keys.strip()
    assert ("Python", 9, 16) in results[0].words


def test_a_character_that_the_corpus_lacks_can_be_typed(small_model):
    assert "龘" not in small_model.vocabulary
    assert "龘" in [result.text for result in Converter(small_model).nbest("da", 500)]


def test_any_text_gets_an_answer_that_keeps_its_symbols(converter):
    rng = random.Random(0)
    pieces = [*"aeinoghzrvAZ135 '’:.,@ü\u0301中国😀《", "ni", "hao", "zhong", "www.", "://"]
    for _ in range(1500):
        keys = "".join(rng.choices(pieces, k=rng.randint(0, 12)))
        answer = converter.convert(keys)
        assert [c for c in answer if c in ",@😀《/"] == [c for c in keys if c in ",@😀《/"]


def test_threads_and_batches_agree_with_single_calls(converter):
    lines = [*FIRST, "ni\nhao"] * 10
    expected = [converter.convert(line) for line in lines]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(converter.convert, lines)) == expected
    assert converter.convert_batch(lines) == expected
    assert converter.convert_batch(FIRST) == expected[: len(FIRST)]
    assert converter.convert_batch([]) == []


def test_an_exact_search_scores_no_worse(converter):
    exact = Converter(converter.model, beam=math.inf)
    assert exact.nbest("shishishi", 1)[0].score >= converter.nbest("shishishi", 1)[0].score


def test_limits_are_refused_clearly(converter):
    with pytest.raises(pinyin_lm.InputError, match="longer than"):
        converter.convert("a" * 300_000)
    with pytest.raises(pinyin_lm.InputError, match="number of results"):
        converter.nbest("ni", 10**9)
