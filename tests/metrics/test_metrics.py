import math

import pytest
from helpers import train_quietly, write

import pinyin_lm
from pinyin_lm.metrics.cases import read_test_set


def test_errors_are_split_by_kind():
    rate = pinyin_lm.error_rate(["他来了", "西安", "先生", "好"], ["她来了", "西", "先生们", "好"])
    assert (rate.substitutions, rate.deletions, rate.insertions) == (1, 1, 1)
    assert rate.cer == pytest.approx(100 * 3 / 8)
    assert rate.sentence_accuracy == 25
    assert rate.confusions == {("他", "她"): 1}


def test_the_interval_matches_the_binomial_one():
    low, high = pinyin_lm.error_rate(["好"] * 2500, ["好"] * 2000 + ["号"] * 500).interval
    margin = 196 * math.sqrt(0.2 * 0.8 / 2500)
    assert (low, high) == pytest.approx((20 - margin, 20 + margin), abs=0.15)


def test_perplexity_of_a_model_worked_by_hand(tmp_path):
    # Counts 2, 1 and 1 less 0.5 each, over 4. What that frees is all <unk>'s.
    corpus = write(tmp_path / "train", "a a b")
    model = train_quietly(corpus, tmp_path / "m", segmented=True, order=1, smoothing="katz")
    result = pinyin_lm.perplexity(write(tmp_path / "test", "a c"), model, segmented=True)
    assert result.perplexity == pytest.approx((1.5 / 4 * 1.5 / 4 * 0.5 / 4) ** (-1 / 3))
    assert result.cross_entropy == pytest.approx(math.log2(result.perplexity))
    assert (result.tokens, result.unknown_rate) == (3, 50)


@pytest.mark.parametrize(
    ("text", "message"), [("ni\t你\nni hao\n", "line 2"), ("\n\n", "empty"), ("a\tb", "line 1")]
)
def test_a_bad_test_set_is_refused(tmp_path, text, message):
    with pytest.raises(pinyin_lm.InputError, match=message):
        read_test_set(write(tmp_path / "test.tsv", text))
