from dataclasses import replace

import numpy as np
import pytest
from helpers import as_tokens, counted, random_sentences

from pinyin_lm import InputError
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.metrics.perplexities import measure
from pinyin_lm.smoothing.estimate import estimate
from pinyin_lm.smoothing.held_out import HeldOut
from pinyin_lm.smoothing.registry import describe, method_named
from pinyin_lm.training.counted import fit_by_perplexity
from pinyin_lm.training.packing.ngrams import in_memory

WORDS = range(3, 1500)
HELD = as_tokens(random_sentences(8, WORDS, 150))


def perplexity(counts, method):
    return measure(in_memory(estimate(counts, method, Workspace(jobs=1))), [HELD]).perplexity


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("name", ["katz", "modified-kneser-ney", "yh-b"])
def test_the_part_kept_for_fitting_predicts_as_the_whole_does(name, order):
    counts, method = counted(random_sentences(3, WORDS, 3000), order, 1500), method_named(name)
    assert perplexity(HeldOut(counts, HELD).counts, method) == pytest.approx(
        perplexity(counts, method)
    )


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("yh-a", "da"),
        ("yh-b", "theta"),
        ("deleted-interpolation", "weights"),
        ("improved-katz:factors=fit", "factors"),
    ],
)
def test_no_nearby_value_beats_the_fitted_one(name, key):
    counts = counted(random_sentences(3, WORDS, 6000), 2, 1500)
    best = fit_by_perplexity(method_named(name), HeldOut(counts, HELD), Workspace(jobs=1))
    assert method_named(describe(best)).to_fit == ()
    lowest, values = perplexity(counts, best), np.atleast_1d(getattr(best, key))
    for change in np.concatenate((np.eye(len(values)), -np.eye(len(values)))):
        moved = np.clip(values * (1 + 0.1 * change), 0.01, 3 if key == "factors" else 0.9999)
        other = replace(best, **{key: tuple(moved) if len(moved) > 1 else moved[0]})
        assert perplexity(counts, other) >= lowest * (1 - 2e-4)


@pytest.mark.parametrize(
    "text",
    [
        "kats",
        "katz:gamma=1",
        "katz:discounts=fit",
        "yh-a:da=2",
        "yh-a:da=nan",
        "improved-katz:factors=1/2",
    ],
)
def test_bad_options_are_refused(text):
    with pytest.raises(InputError):
        method_named(text)
