"""The batch cutter, against one regular expression that says the same a token at a time."""

import random
import re

import pytest

from pinyin_lm.text.clauses import WORD_GAP
from pinyin_lm.text.punctuation import cut_clauses
from pinyin_lm.text.symbols import HAN, MARKS, OPENS_PARAGRAPH, TRANSPARENT

TOKEN = re.compile(
    f"([{HAN}]+)"
    r"|(\d+(?:[.,:]\d+)*%?(?![A-Za-z\d]))"
    r"|([A-Za-z\d]+(?:[-_.'][A-Za-z\d]+)*)"
    f"|[{WORD_GAP}{re.escape(TRANSPARENT)}]+"
    f"|((?<=[{HAN}])\\s+(?=[{HAN}])|\\S)"
)


def plainly(paragraph):
    tokens = []
    for word, number, latin, end in TOKEN.findall(paragraph + "!"):
        if word or number or (latin and tokens[-1:] != ["<latin>"]):
            tokens.append(word or ("<num>" if number else "<latin>"))
        elif end:
            if any(not token.startswith("<") for token in tokens):
                yield " ".join(tokens)
            tokens = []


@pytest.mark.parametrize("seed", range(5))
def test_random_text(seed):
    pieces = [*"我们𠮷〇好人ab12,.:%-'。!“》 \t\n\x01\x02😀", f"天{WORD_GAP}天"]
    text = "".join(random.Random(seed).choices(pieces, k=3000))
    expected = [clause for line in text.split("\n") for clause in plainly(line)]
    found = cut_clauses(text)
    assert found.text.decode().split("\n") == expected
    assert len(found.marks) == len(expected)


def test_marks_paragraphs_and_latin_words():
    found = cut_clauses("姐姐回来了,她用WiFi吗?\n\nOK, 好\n走 吧(WiFi)", by_character=True)
    assert found.text.decode() == "姐 姐 回 来 了\n她 用 <latin> 吗\n好\n走\n吧"
    assert [MARKS[mark % OPENS_PARAGRAPH][:1] for mark in found.marks] == [",", "?", "", ",", "|"]
    assert [mark >= OPENS_PARAGRAPH for mark in found.marks] == [True, False, True, True, False]
    assert found.latin == {"WiFi": 2, "OK": 1}


@pytest.mark.parametrize("text", ["", "\n\n", "only English, 123."])
def test_no_chinese(text):
    assert cut_clauses(text)[:2] == (b"", b"")
