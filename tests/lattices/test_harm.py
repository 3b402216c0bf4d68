"""Repair must not make up what the model cannot judge."""

import json
import random
import re
from itertools import pairwise

import pytest
from helpers import FIXTURES, run, write

import pinyin_lm
from pinyin_lm import Corrector, ScoredLattice

HARD = [*pinyin_lm.read_lattices(FIXTURES / "hard-lattices.jsonl")]
CHINESE, CODE, MARKS = "我们去北京今天下午的一十湛", "0123456789OlIoAbcx", ".-#*， "


def lattice_of(*positions):
    return ScoredLattice([p if isinstance(p, dict) else {p: 1} for p in positions])


@pytest.mark.parametrize("lattice", HARD, ids=lambda lattice: lattice.truth)
def test_hard_lattices(default_model, lattice):
    assert Corrector().correct(lattice).text == lattice.truth


def test_hard_lattices_in_one_file(default_model):
    done = run("ocr", FIXTURES / "hard-lattices.jsonl")
    assert done.stdout.splitlines() == [lattice.truth for lattice in HARD]


def random_lattice(rng):
    everything = [*CHINESE, *CODE, *MARKS, "", "", "", "\ufffd", "12", "北京", "a京"]
    positions = []
    for _ in range(rng.randint(1, 4)):
        firsts = rng.choice([CHINESE, CODE, CODE, MARKS])
        for _ in range(rng.randint(1, 4)):
            texts = dict.fromkeys([rng.choice([*firsts, ""]), *rng.sample(everything, 4)])
            positions.append(dict(zip(texts, sorted((rng.random() for _ in texts), reverse=True))))
    return ScoredLattice(positions, units="characters")


def test_no_digit_or_letter_is_invented_or_dropped():
    rng, corrector, is_code = random.Random(0), Corrector(), re.compile("[0-9A-Za-z]").search
    changed = 0
    for _ in range(600):
        characters = corrector.correct(random_lattice(rng)).characters
        changed += any(c.text != c.original for c in characters)
        for c in characters:
            assert not is_code(c.text) or is_code(c.original)
        read = [c for c in characters if c.original]
        for one, other in pairwise(read):
            if is_code(one.original) and is_code(other.original):
                assert is_code(one.text) and is_code(other.text)
    assert changed > 100


@pytest.mark.parametrize(
    ("positions", "text"),
    [
        (["8", "-", {"": 0.6, "*": 0.4}, "-", {"": 0.7, "9": 0.3}, "0", "1"], "8--01"),
        (["1", {"l": 0.6, "1": 0.4}, "0", "元"], "110元"),
        (["A", {"O": 0.6, "0": 0.4}, "7"], "AO7"),
        (["1", {"3": 0.51, "8": 0.49}, "0"], "130"),
        (["1", {"O": 0.99, "0": 0.01}, "0"], "1O0"),
    ],
)
def test_a_code_changes_only_on_evidence_about_it(positions, text):
    assert Corrector(cost_scale=1).correct(lattice_of(*positions)).text == text


def test_a_doubtful_digit_is_reported_as_doubtful():
    result = Corrector(cost_scale=1).correct(lattice_of("1", {"3": 0.55, "8": 0.45}, "0"))
    digit = result.characters[1]
    assert (digit.confidence < 0.6, digit.alternatives[0][0]) == (True, "8")


def test_traditional_text_is_judged_and_kept():
    lattice = lattice_of(
        "我", {"門": 0.6, "們": 0.3, "们": 0.1}, "愛", "北", "京", "，", "說", "話"
    )
    assert Corrector(cost_scale=1).correct(lattice).text == "我們愛北京，說話"


def test_a_users_words_are_favoured_and_never_changed(tmp_path):
    doubtful = [lattice_of("北", {"凉": 0.6, "京": 0.4}), lattice_of("北", {"京": 0.6, "凉": 0.4})]
    assert [r.text for r in Corrector(cost_scale=1).correct_batch(doubtful)] == ["北京"] * 2
    assert Corrector(cost_scale=1, words=["北凉"]).correct(doubtful[0]).text == "北凉"
    line = json.dumps({"candidates": [{"章": 1}, {"河": 0.7, "珂": 0.3}, {"听": 0.7, "昕": 0.3}]})
    for listing in ("章珂昕\n", "章珂昕\tzhang ke xin\t3\n", "章珂昕 zhang'ke'xin 0\n"):
        words = write(tmp_path / "words", listing)
        assert run("ocr", "--words", words, stdin=line).stdout == "章珂昕\n"
