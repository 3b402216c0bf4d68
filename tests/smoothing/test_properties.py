import random

import pytest
from helpers import counted, distribution, plain_counts, random_sentences, smoothed
from smoothing.reference import reference_model

from pinyin_lm.counts import tables
from pinyin_lm.smoothing.registry import METHODS, method_named
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training.packing.ngrams import in_memory


def cases(names):
    return [(n, order) for n in names for order in range(1 + bool(method_named(n).guidance), 6)]


def histories(sentences, order, size):
    """Seen ones, whole or from the start of a sentence, and random ones."""
    rng = random.Random(0)
    seen = sorted(g[:-1] for g in plain_counts(sentences, order) if len(g) == order or g[0] == 1)
    words = [word for word in range(size) if word not in (1, END_ID)]
    return {*rng.choices(seen, k=14), *(tuple(rng.choices(words, k=order - 1)) for _ in range(4))}


# Enough text for real discounts; too little for any; and so few words that U is 0.
CORPORA = {
    "large": (random_sentences(5, range(3, 120), 1200), 122),
    "tiny": (random_sentences(1, range(3, 9), 3), 10),
    "saturated": (random_sentences(1, [0, 3, 4], 200), 5),
}


@pytest.mark.parametrize(("name", "order"), cases([*METHODS, "katz:discounts=local"]))
def test_each_history_sums_to_one_and_equals_the_reference(monkeypatch, name, order):
    monkeypatch.setattr(tables, "BLOCK_NGRAMS", 300)
    for sentences, size in CORPORA.values():
        model = in_memory(smoothed(counted(sentences, order, size), name))
        reference = reference_model(name, sentences, order, size)
        for history in histories(sentences, order, size):
            found = distribution(model, history)
            assert sum(found.values()) == pytest.approx(1, abs=1e-5)
            assert min(found.values()) > 1e-14
            assert found == pytest.approx({w: reference(w, history) for w in found}, rel=1e-4)


@pytest.mark.parametrize("name", ["katz", "katz:discounts=local", "improved-katz", "good-turing"])
def test_sparse_counts_use_real_discounts_and_equal_the_reference(name):
    sentences, size = random_sentences(3, range(3, 1500), 9000), 1502
    result = smoothed(counted(sentences, 2, size), name)
    assert 2 not in result.fallback_orders
    reference, model = reference_model(name, sentences, 2, size), in_memory(result)
    for history in [(1,), (3,), (4,), (5,), (40,), (100,), (200,), (900,)]:
        found = distribution(model, history)
        for word in [*range(2, 30), 0, 1499]:
            assert found[word] == pytest.approx(reference(word, history), rel=1e-4)


@pytest.mark.parametrize("name", ["scb-katz:formula=printed", "scb-kneser-ney:formula=printed"])
def test_the_formulas_as_printed(name):
    sentences, size = CORPORA["large"]
    model = in_memory(smoothed(counted(sentences, 2, size), name))
    reference = reference_model(name, sentences, 2, size)
    for history in histories(sentences, 2, size):
        found = distribution(model, history)
        assert found == pytest.approx({w: reference(w, history) for w in found}, rel=1e-4)


@pytest.mark.parametrize(("name", "order"), cases(METHODS)[::3])
def test_pruned_histories_sum_to_one(name, order):
    sentences, size = CORPORA["large"]
    model = in_memory(smoothed(counted(sentences, order, size), name, cutoffs=(0, 1, 2)))
    for history in histories(sentences, order, size):
        assert sum(distribution(model, history).values()) == pytest.approx(1, abs=1e-5)
