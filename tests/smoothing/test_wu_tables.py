"""Tables 1 and 2 of Wu et al., "Improved Katz Smoothing for Language Modeling …"."""

import numpy as np
import pytest

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.smoothing.katz import Katz, katz_ratios
from pinyin_lm.smoothing.method import Histories

BIGRAMS = [3815, 1040, 482, 285, 190, 137]
TRIGRAMS = [21529, 3842, 1432, 743, 449, 307]
H1, H2 = [201, 35, 17, 6, 4, 3], [3, 1, 0, 1, 0, 0]


@pytest.mark.parametrize(
    ("n", "printed"),
    [
        (BIGRAMS, [0.420, 0.611, 0.730, 0.787, 0.828]),
        (TRIGRAMS, [0.297, 0.518, 0.663, 0.732, 0.804]),
        (H1, [0.284, 0.702, 0.419, 0.817, 0.890]),
    ],
)
def test_table_2(n, printed):
    assert katz_ratios(np.array(n)) == pytest.approx(printed, abs=0.001)


def test_the_local_discounts_of_h2_cannot_be_computed():
    assert np.isnan(katz_ratios(np.array(H2))).all()


@pytest.mark.parametrize(("n", "total", "printed"), [(H1, 628, 0.3226), (H2, 9, 0.4606)])
def test_the_freed_masses_of_equation_7(n, total, printed):
    counts = np.repeat(np.arange(1, 7), n)
    if rest := total - counts.sum():
        counts = np.append(counts, rest)
    discount = Katz().discount(3, Frequencies(np.arange(1, 7), np.array(TRIGRAMS)))
    kept = discount(Histories(counts, np.array([0, len(counts)]), predictable=51_007))
    assert 1 - kept.sum() == pytest.approx(printed, abs=0.0002)
