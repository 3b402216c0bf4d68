import pytest
from helpers import SAMPLE, distribution, plain_counts, random_sentences, train_quietly, write

import pinyin_lm

WORDS = [chr(0x4E00 + n) for n in range(400)]


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    text = "\n".join(map(" ".join, random_sentences(1, WORDS, 12000)))
    return write(tmp_path_factory.mktemp("corpus") / "words.txt", text)


def test_the_same_input_gives_the_same_bytes(tmp_path):
    for jobs in (1, 2):
        train_quietly(SAMPLE, tmp_path / str(jobs), jobs=jobs)
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()


def test_segmented_text_is_taken_as_it_is(tmp_path):
    path = write(tmp_path / "text", "Hello ， 北京大学 ３\n\n北京大学 !")
    model = train_quietly(path, tmp_path / "m", segmented=True)
    expected = {"<unk>", "<s>", "</s>", "Hello", "，", "北京大学", "３", "!"}
    assert set(model.vocabulary) == expected
    assert pinyin_lm.Converter(model).convert("beijingdaxue") == "北京大学"


@pytest.mark.parametrize("order", [1, 5])
def test_a_character_model_converts(tmp_path, order):
    model = train_quietly(SAMPLE, tmp_path / "m", characters=True, order=order)
    assert all(len(word) == 1 or word[0] == "<" for word in model.vocabulary)
    assert pinyin_lm.Converter(model).convert("womenqugongyuan") == "我们去公园"


def test_pruning_by_counts_keeps_exactly_the_commoner_ngrams(tmp_path, corpus):
    model = train_quietly(corpus, tmp_path / "m", segmented=True, prune=(0, 1, 2))
    counts = plain_counts(random_sentences(1, WORDS, 12000), 3)
    expected = [sum(len(g) == n and c >= n for g, c in counts.items()) for n in (2, 3)]
    assert model.info()["ngrams"][1:] == expected


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("quantise", [False, True])
def test_pruning_to_a_size_fits_and_sums_to_one(tmp_path, corpus, order, quantise):
    options = {"segmented": True, "order": order, "quantise": quantise}
    whole = train_quietly(corpus, tmp_path / "whole", **options)
    size = whole.info()["bytes"] - 15_000 * (order - 1) ** 2
    pruned = train_quietly(corpus, tmp_path / "pruned", max_size=size, **options)
    assert size - 12_000 < pruned.info()["bytes"] <= size
    common = [pruned.vocabulary.index(word) for word in WORDS[:3]]
    for history in ([], [1], common, common[::-1], [1, common[0]], [300, 301]):
        total = sum(distribution(pruned.file.ngrams, history).values())
        assert total == pytest.approx(1, abs=0.01 if quantise else 1e-4)
    other = write(tmp_path / "other", "\n".join(map(" ".join, random_sentences(2, WORDS, 500))))
    before, after = (pinyin_lm.perplexity(other, m, segmented=True) for m in (whole, pruned))
    assert after.perplexity < 1.03 * before.perplexity


def test_a_size_that_cannot_be_met_is_refused(tmp_path, corpus):
    with pytest.raises(pinyin_lm.InputError, match="vocabulary and its readings alone"):
        train_quietly(corpus, tmp_path / "m", segmented=True, max_size=1000)
