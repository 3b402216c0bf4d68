import json
import random
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    SAMPLE,
    assert_refused,
    distribution,
    random_sentences,
    run,
    train_quietly,
    write,
)

import pinyin_lm


def model_of(folder, name, words, order):
    text = "\n".join(map(" ".join, random_sentences(name, words, 400)))
    return train_quietly(
        write(folder / f"{name}.txt", text), folder / name, segmented=True, order=order
    )


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    words = [chr(0x4E00 + n) for n in range(40)]
    return model_of(folder, "a", words[:30], 3), model_of(folder, "b", words[:9:-1], 2)


def test_a_mixture_is_the_weighted_sum_and_sums_to_one(tmp_path, pair):
    mixed = pinyin_lm.mix(pair, tmp_path / "m", weights=[3, 1])
    assert set(mixed.vocabulary) == set(pair[0].vocabulary) | set(pair[1].vocabulary)
    checked = 0
    for sentence in random_sentences(0, mixed.vocabulary[3:], 60):
        scores = [list(model.full_scores(sentence)) for model in (mixed, *pair)]
        for place, (own, *parts) in enumerate(zip(*scores)):
            if own[1] == min(place + 2, 3):
                lacking = [1 + len(mixed.vocabulary) - len(model.vocabulary) for model in pair]
                each = [
                    10**score / (n if unknown else 1)
                    for (score, _, unknown), n in zip(parts, lacking)
                ]
                assert 10 ** own[0] == pytest.approx(0.75 * each[0] + 0.25 * each[1], rel=1e-4)
                checked += 1
        history = [mixed.vocabulary.index(word) for word in sentence[:2]]
        assert sum(distribution(mixed.file.ngrams, history).values()) == pytest.approx(1, abs=1e-4)
    assert checked > 50


def test_weights_are_fitted_on_held_out_text(tmp_path, pair):
    texts = [Path(model.path + ".txt").read_text("utf-8").splitlines(True) for model in pair]
    text = texts[0][:80] + texts[1][:320]
    held = write(tmp_path / "held", "".join(text))
    done = run(
        "mix", pair[0].path, pair[1].path, "--held-out", held, "--segmented", "-o", tmp_path / "m"
    )
    assert done.returncode == 0, done.stderr
    weights = pinyin_lm.Model(tmp_path / "m").info()["settings"]["weights"]
    assert weights == pytest.approx([0.2, 0.8], abs=0.07)
    assert_refused(
        run("mix", pair[0].path, pair[1].path, "--weights", 1, "-o", tmp_path / "m"), "2 weights"
    )


def test_adapting_teaches_a_fields_terms_and_keeps_the_rest(tmp_path):
    base = train_quietly(SAMPLE, tmp_path / "base", character_model=100_000)
    rng = random.Random(0)
    parts = (
        ["患者", "医生", "家属"],
        ["说", "认为", "担心"],
        ["心悸", "窦性心律", "早搏"],
        ["加重", "好转"],
    )
    text = write(
        tmp_path / "text",
        "\n".join("".join(map(rng.choice, parts)) + f"，第{n}天" for n in range(200)),
    )
    terms = write(tmp_path / "terms", "琥珀酸 hu'po'suan\n单抗 shan'kang\n")
    done = run(
        "adapt", text, "--model", base.path, "--words", terms, "-o", tmp_path / "m", "--json"
    )
    report = json.loads(done.stdout)
    assert report["cer"][1] < report["cer"][0] / 2
    assert report["perplexity"][1] < report["perplexity"][0]
    adapted = pinyin_lm.Model(tmp_path / "m")
    keys = ["huanzheshuozaobojiazhong", "huposuan", "shankang", "womenqugongyuan"]
    assert pinyin_lm.Converter(adapted).convert_batch(keys) == [
        "患者说早搏加重",
        "琥珀酸",
        "单抗",
        "我们去公园",
    ]
    assert (
        pinyin_lm.Corrector(adapted).correct(pinyin_lm.ScoredLattice([["早"], ["海", "搏"]])).text
        == "早搏"
    )
    composer = pinyin_lm.Composer(model=adapted)
    composer.type("hps")
    assert "琥珀酸" in [candidate.text for candidate in composer.candidates(3)]
    inputs = [np.frombuffer(m.file.sections["network.inputs"], np.int8) for m in (base, adapted)]
    assert not np.array_equal(*inputs)


def test_a_line_is_enough_to_adapt_to(tmp_path, small_model):
    result = pinyin_lm.adapt(write(tmp_path / "text", "早搏"), tmp_path / "m", model=small_model)
    assert result.cer is None
    assert pinyin_lm.Converter(result.model).convert("zaobo") == "早搏"
