"""A model from an ARPA file."""

from __future__ import annotations

import numpy as np

from pinyin_lm.files.output import check_writable
from pinyin_lm.files.reading import Path, display_name
from pinyin_lm.model.model import Model
from pinyin_lm.text.symbols import END_ID
from pinyin_lm.training.arpa.ngram_lists import estimate_from_lists
from pinyin_lm.training.arpa.reader import read_arpa
from pinyin_lm.training.corpus import READING_SAMPLE_TOKENS
from pinyin_lm.training.packing.contents import Contents
from pinyin_lm.training.readings.estimating import pinyin_reader


def import_arpa(
    arpa: Path, output: Path, *, encoding: str | None = None, large_dictionary: bool = False
) -> Model:
    """Make a model from an ARPA file, give its Chinese words readings, and open it."""
    check_writable(output, arpa)
    reader = pinyin_reader(large_dictionary)
    words, lists = read_arpa(arpa, encoding)
    # There is no text, so the readings are taken from lone words at their unigram rates.
    rates = np.zeros(len(words))
    rates[lists[0].words[:, 0]] = 10.0 ** lists[0].scores.astype(np.float64)
    times = (rates / max(rates.sum(), 1) * READING_SAMPLE_TOKENS / 4).astype(np.int64)
    sample = np.repeat(np.arange(len(words), dtype=np.uint32), times)
    readings = reader(words, np.column_stack((sample, np.full_like(sample, END_ID))).reshape(-1))
    order = readings.homophone_order(rates)
    numbers = np.argsort(order).astype(np.uint32)
    lists = [listed._replace(words=numbers[listed.words]) for listed in lists]
    estimate = estimate_from_lists(lists, display_name(arpa))
    by_character = all(len(word) == 1 or word[0] == "<" for word in words)
    settings = {"unit": "character" if by_character else "word", "smoothing": "imported"}
    Contents([words[n] for n in order], readings.reordered(order), estimate, settings).write(output)
    return Model(output)
