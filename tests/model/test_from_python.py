"""What a program does with a model: unspaced text, lists of sentences, workers and predictions."""

import os
import pickle

import pytest
from helpers import SAMPLE, train_quietly

import pinyin_lm
from pinyin_lm.training.arpa.reader import read_arpa

MIXED = ["我用 Python 写代码", "他用Python和Rust写了3个程序", "only English here", "我们都写代码"]


def test_unspaced_text_is_segmented(tmp_path):
    model = train_quietly([["今天", "天气", "很", "好"]] * 3, tmp_path / "m", segmented=True)
    spaced = model.score("今天 天气 很 好")
    assert model.score("今天天气很好") == model.score("今天天气很好。") == spaced
    assert model.score("今天天气很好，今天天气很好") == pytest.approx(2 * spaced)
    assert [unknown for *_, unknown in model.full_scores("今天 天气很好")] == [False, True, False]


def test_next_words_are_the_likeliest_of_the_vocabulary(small_model):
    state = small_model.score_word(small_model.state(), "我们")[1]
    words = [word for word in small_model.vocabulary if not word.startswith("<")]
    scores = sorted((small_model.score_word(state, word)[0] for word in words), reverse=True)
    assert [score for _, score in small_model.next_words("我们", 5)] == scores[:5]
    assert small_model.next_words(state, 5) == small_model.next_words(["我们"], 5)
    assert small_model.next_words("我们。") == small_model.next_words()


def test_a_pickle_opens_from_another_folder(small_model, tmp_path, monkeypatch):
    folder, name = os.path.split(small_model.path)
    monkeypatch.chdir(folder)
    pickled = pickle.dumps(pinyin_lm.Model(name))
    monkeypatch.chdir(tmp_path)
    assert pickle.loads(pickled).score("我们 去") == small_model.score("我们 去")


def test_sentences_give_what_their_file_does(small_model, tmp_path):
    lines = SAMPLE.read_text("utf-8").splitlines()
    assert pinyin_lm.perplexity(iter(lines), small_model) == pinyin_lm.perplexity(
        SAMPLE, small_model
    )
    assert train_quietly(lines, tmp_path / "m").info()["ngrams"] == small_model.info()["ngrams"]


@pytest.mark.parametrize("paths", [["corpus"], ["我的 语料.txt"], ["语料/新闻"], "今天天气很好"])
def test_a_missing_file_is_no_sentence(small_model, paths):
    with pytest.raises(pinyin_lm.InputError, match="no such file"):
        pinyin_lm.perplexity(paths, small_model)


def test_latin_words_are_kept_if_asked(tmp_path):
    kept = train_quietly(MIXED, tmp_path / "kept", keep_latin=True)
    assert {word for word in kept.vocabulary if word.isascii() and word.isalpha()} == {
        "Python",
        "Rust",
    }
    assert pinyin_lm.perplexity(MIXED, kept).unknown == 0
    assert "Python" not in train_quietly(MIXED, tmp_path / "plain")


def test_an_export_without_placeholders_keeps_the_other_scores(tmp_path):
    model = train_quietly(MIXED, tmp_path / "m")
    assert "<num>" in model and "<latin>" in model
    pinyin_lm.export_arpa(model, tmp_path / "m.arpa", placeholders=False)
    assert not {"<num>", "<latin>"} & set(read_arpa(tmp_path / "m.arpa")[0])
    again = pinyin_lm.import_arpa(tmp_path / "m.arpa", tmp_path / "again")
    assert again.score("我们都写代码") == pytest.approx(model.score("我们都写代码"), abs=1e-5)
