"""Weighing the parts of a corpus, and keeping each stage's result."""

import os

import pytest
from helpers import SAMPLE, assert_refused, distribution, run, train_quietly, write

import pinyin_lm
from pinyin_lm.training import job


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "corpus").mkdir()
    write(tmp_path / "corpus" / "forum.txt", "这个公式不对。\n" * 200)
    write(tmp_path / "corpus" / "sport.txt", "这个攻势不对。\n" * 20 + SAMPLE.read_text("utf-8"))
    return tmp_path / "corpus"


def test_a_small_source_can_outweigh_a_large_one(tmp_path, corpus):
    options = {"segmenter": "fast", "smoothing": "witten-bell"}
    pooled = train_quietly(corpus, tmp_path / "pooled", **options)
    weighed = train_quietly(corpus, tmp_path / "weighed", sources={"*forum*": 1, "*": 9}, **options)
    answers = [pinyin_lm.Converter(m).convert("zhegegongshibudui") for m in (pooled, weighed)]
    assert answers == ["这个公式不对", "这个攻势不对"]
    assert weighed.info()["settings"]["sources"] == {"*forum*": 0.1, "*": 0.9}
    for history in ([1], [1, weighed.vocabulary.index("这个")]):
        assert sum(distribution(weighed.file.ngrams, history).values()) == pytest.approx(
            1, abs=1e-4
        )


def test_shares_are_fitted_to_held_out_text(tmp_path, corpus):
    held_out = write(tmp_path / "held", "这个公式不对。\n" * 3 + "我们去公园散步。")
    sources = ["--source", "*forum*", "--source", "*", "--held-out", held_out]
    done = run("train", corpus, "--segmenter", "fast", *sources, "-o", tmp_path / "model")
    assert "The source *forum* has a share of 0." in done.stderr
    assert 0.5 < pinyin_lm.Model(tmp_path / "model").info()["settings"]["sources"]["*forum*"] < 0.8


@pytest.mark.parametrize(
    ("sources", "cause"),
    [
        (["*=1"], "two sources"),
        (["*forum*=1", "*news*=1"], "sport.txt: matches no source"),
        (["*news*=1", "*=1"], "no file is left"),
        (["*forum*=1", "*"], "every --source"),
        (["*forum*", "*"], "--held-out"),
        (["*=1", "*=2"], "same pattern"),
    ],
)
def test_mistakes(tmp_path, corpus, sources, cause):
    options = [f"--source={source}" for source in sources]
    assert_refused(run("train", corpus, *options, "-o", tmp_path / "model"), cause)


def test_a_later_run_repeats_only_what_changed(tmp_path, corpus, monkeypatch):
    def trained(name, **changes):
        options = {"refine": True, "character_model": 100_000, "sources": {"*forum*": 1, "*": 9}}
        train_quietly(corpus, tmp_path / name, **options | changes)
        return (tmp_path / name).read_bytes()

    def counting(name):
        original = getattr(job, name)
        monkeypatch.setattr(job, name, lambda *a: (calls.append(name), original(*a))[1])

    plain, cache, calls = trained("plain"), tmp_path / "cache", []
    assert trained("first", cache=cache) == plain
    for name in ("read_tokens", "cut_into_words", "Counted"):
        counting(name)
    assert trained("second", cache=cache) == plain
    assert trained("reweighed", cache=cache, sources={"*forum*": 9, "*": 1}) != plain
    assert calls == []

    os.truncate(next(cache.glob("cut-*")), 100)
    assert trained("mended", cache=cache) == plain
    assert calls == ["cut_into_words"]

    write(corpus / "forum.txt", "这个工事不对。\n" * 200)
    trained("changed", cache=cache)
    assert any("工事" in word for word in pinyin_lm.Model(tmp_path / "changed").vocabulary)


def test_a_file_named_twice_is_refused(tmp_path, corpus):
    sources = ["--source=*forum*=1", "--source=*=1"]
    done = run("train", corpus, corpus / "forum.txt", *sources, "-o", tmp_path / "model")
    assert_refused(done, "named twice")
