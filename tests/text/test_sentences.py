import pytest
from helpers import SAMPLE, write

from pinyin_lm.text import segmenter, sentences
from pinyin_lm.text.sentences import TextOptions, sentence_blocks


def sentences_in(path, **options):
    text = b"\n".join(sentence_blocks([str(path)], TextOptions(**options))).decode()
    return [line for line in text.split("\n") if line]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("我爱北京，你呢？", ["我 爱 北京", "你 呢"]),
        ("2008年上涨了3.5%。", ["<num> 年 上涨 了 <num>"]),
        ("我用 Visual Studio 写代码", ["我用 <latin> 写 代码"]),
        ("他看《红楼梦》入迷", ["他 看 红楼梦 入迷"]),
        ("你好 再见", ["你好", "再见"]),
        ("⼈\u200b民 only English here. 12345", ["人民 <latin>"]),
    ],
)
def test_clauses_and_words(tmp_path, text, expected):
    assert sentences_in(write(tmp_path / "text", text)) == expected


def test_repeats_and_traditional_text(tmp_path):
    path = write(tmp_path / "text", "我們學習\n狼藉\n我們學習\n")
    assert sentences_in(path, simplify=True, drop_repeats=True) == ["我们 学习", "狼藉"]


def test_workers_and_the_cache_change_nothing(tmp_path, monkeypatch):
    expected = sentences_in(SAMPLE, jobs=1)
    monkeypatch.setattr(sentences, "_BATCH_CHARACTERS", 100)
    assert sentences_in(SAMPLE, jobs=2, cache=tmp_path) == expected
    monkeypatch.setattr(segmenter, "tokenizer", None)
    assert sentences_in(SAMPLE, jobs=1, cache=tmp_path) == expected
