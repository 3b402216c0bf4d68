"""Which words a model gets: from lists, from the corpus, and as a class of names."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest
from helpers import SAMPLE, assert_refused, run, train_quietly, write

import pinyin_lm
from pinyin_lm.training.readings.dictionary import load_dictionary
from pinyin_lm.training.words.candidates import Candidates
from pinyin_lm.training.words.choosing import fragments, misspellings
from pinyin_lm.training.words.latin import usual_forms
from pinyin_lm.training.words.segmenting import segmenter_for


@pytest.mark.parametrize("seed", range(10))
def test_the_segmenter_finds_the_cheapest_cut(seed):
    rng = random.Random(seed)
    words = sorted({"".join(rng.choices("甲乙丙", k=rng.randint(1, 5))) for _ in range(30)})
    counts = np.array([rng.randint(2, 999) for _ in words], float)
    costs = dict(zip(words, np.log10(counts.sum() / counts)))
    costs = dict.fromkeys("甲乙丙丁", math.log10(counts.sum())) | costs
    text = "".join(rng.choices("甲乙丙丁", [9, 9, 9, 1], k=700))
    best = [0.0]
    for end in range(1, len(text) + 1):
        starts = range(max(end - 5, 0), end)
        best.append(min(best[at] + costs.get(text[at:end], math.inf) for at in starts))
    points = np.frombuffer(text.encode("utf-32-le"), np.uint32)
    numbers, lengths = segmenter_for(words, counts).cut(points)
    bounds = [0, *np.cumsum(lengths)]
    pieces = [text[start:end] for start, end in itertools.pairwise(bounds)]
    assert sum(map(costs.get, pieces)) == pytest.approx(best[-1])
    assert [words.index(p) if p in words else 2**32 - 1 for p in pieces] == list(numbers)


def test_junk_is_told_from_true_homophones():
    counts = {"迫不及待": 900, "迫不急待": 30, "公式": 900, "攻势": 20, "工式": 20}
    counts |= {"奥密克戎": 500, "奥密克": 5, "北京大学": 500, "北京": 400, "我们": 10**8}
    candidates = Candidates({}, Counter(["迫不急待", "攻势", "北京"]), [], 16)
    assert misspellings(counts, candidates, load_dictionary()) == {"迫不急待", "工式"}
    assert fragments(counts, candidates) == {"奥密克"}


def test_inner_capitals_are_trusted_more_than_others():
    written = {"wifi": 20, "WiFi": 17, "APP": 18, "app": 15, "NBA": 8, "nba": 1}
    assert [*usual_forms(written)] == ["WiFi", "app", "NBA"]


def test_a_latin_word_keeps_its_commonest_case():
    written = {"github": 3, "GitHub": 9, "app": 5, "App": 4, "x": 50, "rare": 1, "a.b": 9}
    assert usual_forms(written) == {"GitHub": 12, "app": 9}


SURNAMES, FIRSTS, LASTS = "单曾王李赵孙周吴", "雅晓志俊淑嘉", "芸婷强峰娟辉"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The text has many people whom it names once. Each part has a far commoner homophone."""
    folder, rng = tmp_path_factory.mktemp("words"), random.Random(0)
    people = [SURNAMES[n % 8] + FIRSTS[n % 6] + LASTS[n // 6] for n in range(1, 36)]
    rng.shuffle(people)
    lines = [f"我的同事{name}来了。" for name in people]
    lines += ["山上压力很大，云很多，善良的人来了。", "我用GitHub，也用github，用GitHub。"] * 300
    lines += ["晚上吃螺蛳粉。"]
    write(folder / "text", "\n".join(lines) + SAMPLE.read_text("utf-8") * 300)
    write(
        folder / "people",
        "\n".join(sorted(people, key=lambda name: -sum(c in name for c in "单雅芸"))[:20]),
    )
    write(folder / "surnames", "\n".join(SURNAMES))
    write(folder / "dishes", "螺蛳粉\t99\n烤榴莲\t99\n")
    return folder


@pytest.fixture(scope="module")
def model(folder):
    lists = {"word_lists": folder / "dishes", "names": folder / "people"}
    return train_quietly(
        folder / "text", folder / "model", refine=True, surnames=folder / "surnames", **lists
    )


def test_a_listed_word_enters_only_if_the_text_has_it(model):
    assert "螺蛳粉" in model
    assert "烤榴莲" not in model


def knows_a_new_name(model):
    lattice = pinyin_lm.ScoredLattice(
        [*({c: 1} for c in "我的同事单雅"), {"云": 0.6, "芸": 0.4}, {"来": 1}]
    )
    converter = pinyin_lm.Converter(model)
    return (
        converter.convert("wodetongshishanyayunlaile") == "我的同事单雅芸来了"
        and converter.convert("shanshangyalihenda") == "山上压力很大"
        and pinyin_lm.Corrector(model).correct(lattice).text == "我的同事单雅芸来"
    )


def test_a_name_that_the_text_lacks_is_read_as_a_name(model):
    assert "单雅芸" not in model
    assert knows_a_new_name(model)


def test_the_tools_keep_names_and_latin_words(tmp_path, model, small_model):
    pruned = pinyin_lm.prune(model, tmp_path / "pruned", quantise=True, for_pinyin=True)
    mixed = pinyin_lm.mix([small_model, model], tmp_path / "mixed", weights=[1, 4])
    adapted = pinyin_lm.adapt(write(tmp_path / "text", "早搏"), tmp_path / "new", model=model).model
    for each in (pruned, mixed, adapted):
        assert knows_a_new_name(each)
        assert each.file.latin_words == {"GitHub": 900, "Python": 300}  # the sample has the second


def test_the_parts_of_names_are_never_offered_as_text(model):
    composer = pinyin_lm.Composer(model=model)
    composer.commit("我的同事")
    assert not any("<" in word for word in composer.predictions(50))
    composer.type("shanya")
    assert not any("<" in each.text for each in composer.candidates(500))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--word-list", "dishes"], "--refine"),
        (["--refine", "--names", "people"], "--surnames"),
        (["--refine", "--names", "dishes", "--surnames", "surnames"], "none of the people"),
        (["--refine", "--word-list", "missing"], "missing"),
    ],
)
def test_mistakes(folder, options, cause):
    assert_refused(run("train", SAMPLE, "-o", "other", *options, cwd=folder), cause)


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ("enen", "嗯嗯"),
        ("neige", "那个"),
        ("faxiao", "发酵"),
        ("gengmi", "粳米"),
        ("shuifu", "说服"),
    ],
)
def test_readings_that_people_type(tmp_path, keys, word):
    corpus = write(tmp_path / "text", f"{word}\n" * 5)
    model = train_quietly(corpus, tmp_path / "model", segmented=True)
    assert pinyin_lm.Converter(model).nbest(keys, 1)[0].words[0].text == word
