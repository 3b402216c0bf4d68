"""The character model across clauses, and its training on two cores."""

import math
import random

import numpy as np
import pytest
from helpers import train_quietly, write

import pinyin_lm
from pinyin_lm.training.network import learning, tables
from pinyin_lm.training.stages import Stage

FILLER = "今天外面一直在下雨，路上的车非常多，"


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    """Only an earlier clause tells 他 from 她, and only the mark after it tells 吗 from 嘛."""
    rng, lines = random.Random(0), ["好吗？", "好嘛。", "好嘛。"] * 200
    for who, pronoun in [("姐姐", "她"), ("哥哥", "他"), ("哥哥", "他")] * 500:
        lines.append(f"{who}回来了，{FILLER * rng.randint(0, 1)}{pronoun}很累。")
    rng.shuffle(lines)
    return write(tmp_path_factory.mktemp("clauses") / "text", "\n".join(lines))


def trained(corpus, path, **options):
    return train_quietly(
        corpus, path, segmenter="fast", character_model=200_000, character_passes=4, **options
    )


@pytest.fixture(scope="module", params=["narrow", "wide"])
def model(request, corpus):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "wide":
            patch.setattr(tables, "_LEAST_WIDE_SIZE", 0)
        return trained(corpus, corpus.with_name(request.param))


@pytest.mark.parametrize("between", ["", FILLER])
def test_an_earlier_clause_decides(model, between):
    converter = pinyin_lm.Converter(model)
    for keys, text in (("jiejie", "姐姐回来了，{}她很累"), ("gege", "哥哥回来了，{}他很累")):
        assert converter.convert(f"{keys}huilaile，{between}tahenlei") == text.format(between)
    assert pinyin_lm.Converter(model, fast=True).convert("jiejiehuilaile，ta").endswith("他")


def test_a_line_is_no_context_for_the_next(model):
    assert pinyin_lm.Converter(model).convert("jiejiehuilaile，\ntahenlei").endswith("他很累")


def test_the_kind_of_mark_counts(model):
    assert pinyin_lm.Converter(model).convert("haoma?\nhaoma。") == "好吗?\n好嘛。"


def test_commits_are_context_until_a_reset(model):
    composer = pinyin_lm.Composer(model=model)
    for text in ("姐姐", "回来了，", FILLER):
        composer.commit(text)
    composer.type("ta")
    assert composer.text == "她"
    composer.reset()
    composer.type("ta")
    assert composer.text == "他"


def test_context_may_be_part_committed_and_part_typed(model):
    composer = pinyin_lm.Composer(model=model)
    composer.commit("姐姐回来")
    composer.type(f"le,{FILLER}ta")
    assert composer.text.endswith("她")


def test_editing_an_earlier_clause_changes_what_is_remembered(model):
    composer = pinyin_lm.Composer(model=model)
    composer.type(f"gegehuilaile,{FILLER}ta")
    assert composer.text.endswith("他")
    composer.cursor = 4
    for _ in range(4):
        composer.backspace()
    composer.type("jiejie")
    assert composer.text.endswith("她")


def test_an_open_end_does_not_ask_for_a_whole_sentence(tmp_path):
    corpus = write(tmp_path / "text", "我 告诉 你\n" * 50 + "我 高速\n" * 5)
    model = train_quietly(corpus, tmp_path / "model", segmented=True, smoothing="witten-bell")
    assert pinyin_lm.Converter(model).convert("wogaosu") == "我高速"
    [best] = pinyin_lm.Converter(model, open_end=True).nbest("wogaosu", 1)
    inside = 10 ** model.score("我 告诉", eos=False)
    expected = 0.3 * inside + 0.7 * 10 ** model.score("我 告诉")
    assert (best.text, best.score) == ("我告诉", pytest.approx(math.log10(expected), abs=0.02))


def test_two_copies_give_the_same_bytes_on_one_core_and_after_an_interruption(
    tmp_path, corpus, monkeypatch
):
    monkeypatch.setattr(learning, "_ROUND_SYMBOLS", 2000)
    monkeypatch.setattr(learning, "_ROUNDS_TO_SAVE", 7)
    whole = trained(corpus, tmp_path / "whole", jobs=2)
    assert pinyin_lm.Converter(whole).convert("jiejiehuilaile，ta") == "姐姐回来了，她"
    save, merge, merges = Stage.save, learning._merge, []

    def save_and_stop(self, sections):
        save(self, sections)
        if self.name == "network":
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Stage, "save", save_and_stop)
        trained(corpus, tmp_path / "parts", jobs=1, cache=tmp_path / "cache")
    monkeypatch.setattr(learning, "_merge", lambda *a, **k: merges.append(merge(*a, **k)))
    trained(corpus, tmp_path / "parts", jobs=1, cache=tmp_path / "cache")
    assert (tmp_path / "parts").read_bytes() == (tmp_path / "whole").read_bytes()
    resumed = len(merges)
    trained(corpus, tmp_path / "again")
    assert len(merges) - resumed == resumed + 7


def test_even_the_rarest_symbol_is_drawn_as_noise():
    """Otherwise nothing ever lowers its score, and it ends up certain in every context."""
    table = learning._noise_table(np.array([1e9, 1e9, 1.0, 1e-9]))
    assert np.bincount(table).tolist()[2:] == [1, 1]
