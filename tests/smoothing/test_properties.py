import random

import pytest
from helpers import counted, distribution, plain_counts, random_sentences

from pinyin_lm.counts import tables
from pinyin_lm.counts.columns import Workspace
from pinyin_lm.model.layout import in_memory
from pinyin_lm.smoothing.estimate import estimate
from pinyin_lm.smoothing.registry import METHODS, method_named


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
@pytest.mark.parametrize("cutoffs", [(), (0, 1, 2)])
def test_histories_sum_to_one(monkeypatch, name, order, cutoffs):
    monkeypatch.setattr(tables, "BLOCK_NGRAMS", 200)
    sentences = random_sentences(order, range(3, 60), 800)
    counts = counted(sentences, order, 62)
    model = in_memory(estimate(counts, method_named(name), Workspace(), cutoffs))
    rng = random.Random(0)
    seen = rng.sample(sorted(plain_counts(sentences, order)), 25)
    unseen = [rng.choices(range(3, 62), k=order) for _ in range(10)]
    for ngram in seen + unseen:
        probabilities = distribution(model, ngram[:-1]).values()
        assert sum(probabilities) == pytest.approx(1, abs=1e-5)
        assert min(probabilities) > 1e-14
