"""The parts of the default model's recipe: spoken text, refining, the character model, pruning."""

import math
import random

import numpy as np
import pytest
from helpers import SAMPLE, assert_refused, distribution, run, train_quietly, write

import pinyin_lm
from pinyin_lm.text.spoken import as_spoken, spell_number


@pytest.mark.parametrize(
    ("parts", "spelt"),
    [
        (("2008", "", "", "", "年"), "二零零八"),
        (("2008", "", "", "", "人"), "两千零八"),
        (("15", "", "", "", "个"), "十五"),
        (("115", "", "", "", ""), "一百一十五"),
        (("10050", "", "", "", ""), "一万零五十"),
        (("3000000", "", "", "", "元"), "三百万"),
        (("37", "27", "%", "", ""), "百分之三十七点二七"),
        (("2", "", "", "", "个"), "两"),
        (("2", "", "", "第", "个"), "二"),
        (("13810012345", "", "", "", ""), "幺三八幺零零幺二三四五"),
    ],
)
def test_numbers_as_they_are_read(parts, spelt):
    assert spell_number(*parts) == spelt


def test_spoken_text_keeps_some_digits_and_all_codes():
    spoken = as_spoken("有3个,是mp3和1.2.3\n" * 100)
    assert 30 < spoken.count("三") < 90
    assert spoken.count("mp3和1.2.3") == 100


def test_refining_finds_a_word_that_jieba_cuts_apart(tmp_path):
    rng = random.Random(0)
    lines = [
        f"{rng.choice(['我们', '他们', '大家'])}{rng.choice(['喜欢', '使用', '需要'])}量子面条"
        for _ in range(60)
    ]
    corpus = write(tmp_path / "text", "。".join(lines) + SAMPLE.read_text("utf-8"))
    plain, better = (
        train_quietly(corpus, tmp_path / str(flag), refine=flag) for flag in (False, True)
    )
    assert not any("量子面条" in word for word in plain.vocabulary)
    assert any("量子面条" in word for word in better.vocabulary)
    assert pinyin_lm.Converter(better).convert("womenqugongyuansanbu") == "我们去公园散步"


@pytest.fixture(scope="module")
def far_context(tmp_path_factory):
    """Only the first character, four places back, tells 他 from 她. A bigram cannot see it."""
    folder = tmp_path_factory.mktemp("far")
    corpus = write(folder / "text", "姐 说 过 的 她\n哥 说 过 的 他\n哥 说 过 的 他\n" * 300)
    options = {"segmented": True, "order": 2, "character_model": 100_000, "character_passes": 5}
    models = [train_quietly(corpus, folder / name, **options) for name in "ab"]
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes()
    return models[0]


def test_the_character_model_sees_what_the_word_model_cannot(tmp_path, far_context):
    assert pinyin_lm.Converter(far_context).convert("jieshuoguodeta") == "姐说过的她"
    assert pinyin_lm.Converter(far_context, fast=True).convert("jieshuoguodeta") == "姐说过的他"
    bare = pinyin_lm.prune(far_context, tmp_path / "bare", character_model=False)
    assert pinyin_lm.Converter(bare).convert("jieshuoguodeta") == "姐说过的他"
    assert "word model alone" in run("export", far_context.path, "--arpa", "-").stderr


def test_the_character_models_scores_are_about_log_probabilities(far_context):
    weight = np.frombuffer(far_context.file.sections["network.constants"], np.float32)[1]
    both, words = (
        pinyin_lm.Converter(far_context, fast=fast, beam=math.inf).nbest("哥说过的他", 1)[0].score
        for fast in (False, True)
    )
    assert (both - (1 - weight) * words) / weight == pytest.approx(math.log10(2 / 3), abs=0.5)


@pytest.mark.parametrize("smoothing", ["katz", "scb-kneser-ney", "wb-c"])
def test_prune_works_on_any_model(tmp_path, smoothing):
    whole = train_quietly(SAMPLE, tmp_path / "whole", smoothing=smoothing)
    size = whole.info()["bytes"] - 3000
    assert (
        run(
            "prune", whole.path, "-o", tmp_path / "small", "--max-size", size, "--for-pinyin"
        ).returncode
        == 0
    )
    small = pinyin_lm.Model(tmp_path / "small")
    assert small.info()["bytes"] <= size
    assert small.vocabulary == whole.vocabulary
    for history in ([1], [1, small.vocabulary.index("我们")]):
        assert sum(distribution(small.file.ngrams, history).values()) == pytest.approx(1, abs=1e-4)
    assert pinyin_lm.Converter(small).convert("taijiquan") == "太极拳"


def test_quantising_changes_scores_little(tmp_path, small_model):
    small = pinyin_lm.prune(small_model, tmp_path / "small", quantise=True)
    assert "main.3.successors.codebook" in small.file.sections
    assert small.score("我们 去 北京") == pytest.approx(small_model.score("我们 去 北京"), abs=0.01)
    assert_refused(
        run("prune", small.path, "-o", tmp_path / "x", "--max-size", "1KB"), "alone take"
    )


def test_threads_keep_the_order_of_the_lines():
    lines = [f"di {number} ge ren" for number in range(1500)]
    expected = [f"第{number}个人" for number in range(1500)]
    assert pinyin_lm.Converter(fast=True).convert_batch(lines, jobs=3) == expected
    assert run("convert", "--jobs", 2, stdin="\n".join(lines)).stdout.split() == expected
