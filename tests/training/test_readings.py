import numpy as np
import pypinyin
import pytest
from helpers import SAMPLE

from pinyin_lm.files.arrays import Ragged
from pinyin_lm.text.clauses import chinese_runs
from pinyin_lm.text.symbols import RESERVED
from pinyin_lm.training.readings.dictionary import load_dictionary
from pinyin_lm.training.readings.estimating import estimate_readings

WORDS = [*RESERVED, "银行", "长", "很", "大", "Python"]


def readings_of(readings, word):
    found = {}
    for entry in np.flatnonzero(readings.words == (WORDS + readings.extras).index(word)):
        node, syllables = readings.nodes[entry], []
        while node:
            syllables.insert(0, readings.syllables[readings.trie.units[node]])
            node = readings.trie.parents[node]
        found[" ".join(syllables)] = 10 ** -readings.costs[entry], readings.tones[entry]
    return found


def estimated(sample):
    numbers = np.array([WORDS.index(word) for word in sample.split()], np.uint32)
    return estimate_readings(load_dictionary(), WORDS, numbers)


def test_text_is_read_as_pypinyin_reads_it():
    dictionary = load_dictionary()
    for text in chinese_runs(SAMPLE.read_text("utf-8")):
        said = dictionary.read(Ragged.of_text([text]).values)
        ours = [f"{dictionary.syllables[s]}{t}" for s, t in zip(said.syllables, said.tones)]
        assert ours == pypinyin.lazy_pinyin(text, pypinyin.TONE3, neutral_tone_with_five=True)


def test_readings_are_a_distribution_with_tones():
    readings = estimated("银行 </s>")
    bank = readings_of(readings, "银行")
    assert sum(share for share, _ in bank.values()) == pytest.approx(1)
    assert bank["yin hang"][0] > 0.9
    assert bank["yin hang"][1] == 0b00010_00010
    assert set(readings_of(readings, "长")) == {"chang", "zhang"}
    assert readings_of(readings, "Python") == {}


def test_context_moves_the_costs():
    grown = readings_of(estimated("长 大 </s> " * 50), "长")["chang"][0]
    long = readings_of(estimated("长 长 </s> " * 50), "长")["chang"][0]
    assert grown < long


def test_every_character_of_pypinyin_has_a_reading():
    readings = estimated("")
    typable = {(WORDS + readings.extras)[n] for n in np.unique(readings.words)[:8]}
    assert {"长", "很", "大"} <= typable
    assert {*readings.extras, "长", "很", "大"} == set(map(chr, pypinyin.constants.PINYIN_DICT))
    assert len(np.unique(readings.words)) == len(readings.extras) + 4
