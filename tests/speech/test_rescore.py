"""Decoding N-best lists and CTC frames, hot words, and fitting both to a recogniser."""

import json
import random

import numpy as np
import pytest
from helpers import FIXTURES, SAMPLE, assert_refused, run, write

import pinyin_lm
from pinyin_lm.correction.terms import read_terms
from pinyin_lm.lattices.sounds.slots import Hypothesis, slots_of
from pinyin_lm.text.clauses import chinese_runs

pytestmark = pytest.mark.usefixtures("default_model")
LISTS, REFERENCES = SAMPLE.with_suffix(".nbest.tsv"), SAMPLE.with_suffix(".ref.txt")


def test_a_very_long_list_is_rescored_by_its_best():
    rng = random.Random(0)
    others = ("".join(chr(rng.randint(0x4E00, 0x6E00)) for _ in range(2)) for _ in range(10_000))
    hypotheses = [("我们去北经", 0.0), *((f"我们去{end}", -5.0) for end in others)]
    assert pinyin_lm.rescore(hypotheses) == "我们去北京"


def test_every_hypothesis_is_a_path_through_the_slots():
    rng = random.Random(0)
    for _ in range(300):
        texts = ["".join(rng.choices("甲乙丙", k=rng.randint(0, 5))) for _ in range(4)]
        slots = slots_of([Hypothesis(text, -rank) for rank, text in enumerate(texts)])
        spelt = {""}
        for slot in slots:
            spelt = {start + text for start in spelt for text in slot.deficits}
        assert spelt >= set(texts)
        assert "".join(slot.first for slot in slots) == texts[0]


@pytest.mark.parametrize(
    ("hypotheses", "expected"),
    [
        ([("这份合同需要双方千字", -1), ("这份合同需要双方迁字", -2)], "这份合同需要双方签字"),
        ([("中华人民和国成立了", -1), ("中华人民共和国成立了", -2)], "中华人民共和国成立了"),
        ([("今天天天气很好", -1), ("今天天气很好", -1.5)], "今天天气很好"),
        (["我们 用 Python 3 写 代码", "我们 用 拍 3 写 代码"], "我们用Python 3写代码"),
        (["我們明天去北經開會"], "我們明天去北京開會"),
        (["她说她明天不来"], "她说她明天不来"),
        (["<unk>好，𠮷！"], "<unk>好，𠮷！"),
        ([""], ""),
        ([], ""),
    ],
)
def test_results(hypotheses, expected):
    assert pinyin_lm.rescore(hypotheses) == expected


def test_a_large_lead_outweighs_the_language_model():
    unusual, usual = "他在研究经济", "他在研究经纪"
    assert pinyin_lm.rescore([(usual, 0), (unusual, -0.5)]) == unusual
    assert pinyin_lm.rescore([("我想吃梨", 0), ("我想吃饭", -30)]) == "我想吃梨"


def test_json_has_each_place_of_both_texts():
    for line in run("rescore", LISTS, "--json").stdout.splitlines():
        record = json.loads(line)
        for side in ("text", "original"):
            assert "".join(each[side] for each in record["characters"]) == record[side]
        assert all(0 <= each["confidence"] <= 1 for each in record["characters"])


def test_a_pipe_gives_what_a_file_does():
    assert run("rescore", stdin=LISTS.read_text("utf-8")).stdout == run("rescore", LISTS).stdout


def test_evaluate_gives_three_rates():
    report = json.loads(run("evaluate", LISTS, REFERENCES, "--json").stdout)
    # Counted from the sample: 9 and 6 wrong characters of 77.
    assert (report["cer_before"], report["cer_oracle"]) == pytest.approx((900 / 77, 600 / 77))
    assert report["cer"] < report["cer_oracle"]
    assert_refused(run("evaluate", LISTS), "--reference")


def test_logits_give_what_probabilities_do_and_each_character_has_its_frames(tmp_path):
    winners = [0, 1, 1, 0, 2, 2, 2, 0]
    logits = 20 * np.eye(4)[winners] + np.arange(8)[:, None]
    logits[4:7, 3] = logits[4:7, 2] - 0.5
    probabilities = np.exp(logits) / np.exp(logits).sum(1, keepdims=True)
    results = [
        pinyin_lm.NbestRescorer().rescore(pinyin_lm.ctc_lattice(matrix, "北经京"))
        for matrix in (logits, probabilities)
    ]
    for result in results:
        assert (result.text, result.frames) == ("北京", (range(1, 3), range(4, 7)))
    np.save(tmp_path / "u7.npy", logits)
    units = write(tmp_path / "units", "北\n经\n京\n")
    record = json.loads(run("rescore", tmp_path / "u7.npy", "--characters", units, "--json").stdout)
    assert (record["id"], record["characters"][1]["frames"]) == ("u7", [4, 7])


def test_a_recogniser_of_syllables():
    folder = FIXTURES / "speech"
    done = run("rescore", folder / "syllables.npy", "--characters", folder / "syllables.txt")
    assert done.stdout == "syllables 我们去北京\n"


@pytest.mark.parametrize(
    ("content", "boosts"),
    [
        ("禾砚科技 40\n章珂昕\nhello world 10\n", {"禾砚科技": 2, "章珂昕": 1, "hello world": 0.5}),
        ('{"禾砚科技": 40}', {"禾砚科技": 2}),
        ("禾 砚 科 技 :1.5\n章珂昕:2.5\n兴 澜\n", {"禾砚科技": 1, "章珂昕": np.e, "兴澜": 1}),
        ("禾砚科技 4000\n章珂昕 3\n", {"禾砚科技": 1, "章珂昕": 1}),
    ],
)
def test_weights_of_hot_words(tmp_path, content, boosts):
    assert read_terms(write(tmp_path / "words", content)) == pytest.approx(boosts)


def test_a_weight_moves_the_confidence_and_a_listed_word_stays():
    def confidence(words):
        changes = pinyin_lm.Proofreader(words=words, threshold=0.05).changes("请联系张可心确认")
        return max((change.confidence for change in changes), default=0)

    assert confidence({"章珂昕": 1}) < confidence(["章珂昕"]) < confidence({"章珂昕": 100})
    assert confidence(["章珂昕", "张可心"]) == 0
    assert pinyin_lm.correct("请联系张可心", words=["章珂昕"], cause="shape") == "请联系张可心"


def misheard(text, rng):
    """As a recogniser would write it that takes a third of the characters for homophones."""
    from pypinyin import lazy_pinyin

    converter = pinyin_lm.Converter()
    return "".join(
        rng.choice(converter.nbest(lazy_pinyin(c)[0], 5)).text[0] if rng.random() < 0.35 else c
        for c in text
    )


def test_tune_chooses_the_sentence_search_for_a_weak_recogniser(tmp_path, monkeypatch):
    from pinyin_lm.proofreading import tuning
    from pinyin_lm.proofreading.settings import ProofreadingSettings

    monkeypatch.setattr(tuning, "PROOFREADING", ProofreadingSettings(least_weak_characters=200))
    rng = random.Random(0)
    clauses = [run for run in chinese_runs(SAMPLE.read_text("utf-8")) if len(run) > 5]
    pairs = [(misheard(clause, rng), clause) for clause in clauses]
    pinyin_lm.tune(pairs[10:], cause="sound").save(tmp_path / "tuned")
    assert pinyin_lm.TextCalibration.load(tmp_path / "tuned").speech
    wrong, right = zip(*pairs[:10])
    fixed = pinyin_lm.correct("\n".join(wrong), calibration=tmp_path / "tuned").split("\n")
    assert pinyin_lm.error_rate(right, fixed).cer < pinyin_lm.error_rate(right, wrong).cer / 2


def test_tune_follows_the_scale_of_the_scores():
    references = dict(line.split() for line in REFERENCES.read_text("utf-8").splitlines())

    def weight_of_scores(scale):
        lists = [
            pinyin_lm.NbestList(key, [(t, scale * s) for t, s in hypotheses], references[key])
            for key, hypotheses, _ in pinyin_lm.read_nbest(LISTS)
        ]
        return pinyin_lm.tune(lists).weights.deficit

    assert weight_of_scores(0.1) == pytest.approx(10 * weight_of_scores(1), rel=0.3)


@pytest.mark.parametrize(
    ("script", "text", "expected"),
    [
        ("simplified", "這個問題我们再討論，`這`", "这个问题我们再讨论，`這`"),
        ("traditional", "她的头发很長，台灣的皇后", "她的頭髮很長，台灣的皇后"),
        ("traditional", "建立健全長效机智", "建立健全長效機制"),
    ],
)
def test_one_script(script, text, expected):
    assert pinyin_lm.correct(text, script=script, format="markdown") == expected


def test_a_script_that_the_encoding_lacks_is_refused(tmp_path):
    (tmp_path / "big5").write_bytes("這個問題我們明天再討論\n".encode("big5"))
    assert_refused(run("correct", tmp_path / "big5", "--simplify", "--encoding", "big5"), "UTF-8")


def test_hot_words_beside_the_ends_of_blocks():
    lines = 4000
    assert pinyin_lm.correct("请联系张可心\n" * lines, words=["章珂昕"]).count("章珂昕") == lines
