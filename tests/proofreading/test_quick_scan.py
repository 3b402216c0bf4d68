"""The short cuts of a long, clean text, each against the plain way."""

import random
from collections import Counter

import pytest
from helpers import SAMPLE

import pinyin_lm
from pinyin_lm.proofreading import chinese_text
from pinyin_lm.proofreading._occurrences import count_between
from pinyin_lm.proofreading.options import ProposingPassage
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.proofreading.typos._runs import RunCounts

CLEAN = SAMPLE.read_text("utf-8") * 10
FAULTY = "我们要坚持改革开方的政策。\n"
MANY_FAULTS = """\
我爱北经天安门。中华人民共和果成立了。他们在图书官看书。孩子们在幼儿圆玩。
这是一个很严种的问题。请大家注意安权。政府采取了有效的错施。我们要保护坏境。
她的身体很建康。科学技树发展很快。医生建义他多休息。比赛已经结速了。
他取得了很好的成积。这件事影向很大。明天我们去博物官参观。他是一名工程狮。
"""


@pytest.fixture
def scans(monkeypatch):
    """Whether each scan so far was a full one."""
    read, are_full = ProposingPassage.read, []

    def recorded(self, text, begin, end, scan):
        are_full.append(scan.is_full)
        read(self, text, begin, end, scan)

    monkeypatch.setattr(ProposingPassage, "read", recorded)
    return are_full


@pytest.mark.usefixtures("default_model")
@pytest.mark.parametrize("cause", ["both", "typing"])
class TestWhichScan:
    def test_a_quick_one_finds_a_plain_error(self, scans, cause):
        corrected = pinyin_lm.Proofreader(cause=cause).correct(CLEAN + FAULTY + CLEAN)
        assert corrected == CLEAN + FAULTY.replace("方", "放") + CLEAN
        assert scans and not any(scans)

    def test_many_errors_bring_a_full_one(self, scans, cause):
        pinyin_lm.Proofreader(cause=cause).correct(MANY_FAULTS + CLEAN[:2500])
        assert scans == [False, True]

    def test_so_does_a_short_text(self, scans, cause):
        pinyin_lm.Proofreader(cause=cause).correct(CLEAN[: PROOFREADING.shortest_clean_text - 1])
        assert scans == [True]

    def test_and_a_low_threshold(self, scans, cause):
        pinyin_lm.Proofreader(cause=cause, threshold=0.1).correct(CLEAN)
        assert scans == [True]


def test_counting_is_that_of_str():
    rng = random.Random(0)
    for _ in range(2000):
        alphabet = rng.choice(["哈好", "哈好a", "哈好𠀀", "ab", "哈" + "好" * 60])
        text = "".join(rng.choices(alphabet, k=rng.randrange(400)))
        piece = "".join(rng.choices(alphabet[:3], k=rng.randrange(5)))
        start, end = rng.randrange(200), rng.randrange(450)
        assert count_between(text, piece, start, end) == text.count(piece, start, end)


def test_runs_are_counted_as_a_counter_would():
    text = "".join(random.Random(0).choices("天地人和\n", k=3000))
    runs = (text[at : at + size] for size in range(1, 5) for at in range(len(text) - size + 1))
    expected = Counter(run for run in runs if "\n" not in run)
    counts = RunCounts(text)
    assert {run: counts[run] for run in expected} == expected and counts["日"] == 0


def test_a_line_that_is_passed_over_has_no_foreign_sentence():
    rng = random.Random(0)
    parts = ["中文", "。", "，", " ", "word", "a b", ".", "!", "“", "”", ")", "1", "\u3000"]
    for _ in range(20_000):
        line = "中" + "".join(rng.choices(parts, k=rng.randrange(9)))
        line = line[::-1] if rng.random() < 0.5 else line
        pieces = [
            pair for pair in chinese_text._between_foreign_sentences(line) if pair[0] < pair[1]
        ]
        assert [piece[1:] for piece in chinese_text._kept_pieces(line)] == pieces
