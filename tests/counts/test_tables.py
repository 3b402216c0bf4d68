from collections import Counter

import numpy as np
import pytest
from helpers import as_tokens, plain_counts, random_sentences

from pinyin_lm.counts import runs, workspace
from pinyin_lm.counts._rows import merge_rows
from pinyin_lm.counts.tables import count_ngrams
from pinyin_lm.counts.tokens import Tokens
from pinyin_lm.counts.vocabulary import VocabularyLimits, limit_vocabulary
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import owners
from pinyin_lm.text.symbols import START_ID


def as_counters(tables):
    counts, continuations, shorter = Counter(), Counter(), None
    for level in tables.levels:
        pairs = zip(level.history_words[:].tolist(), level.parents[:].tolist())
        shorter = [(word, *shorter[parent]) for word, parent in pairs] if shorter else [()]
        histories = [shorter[n] for n in owners(level.starts[:])]
        ngrams = [(*history, word) for history, word in zip(histories, level.words[:].tolist())]
        assert len(set(ngrams)) == len(ngrams)
        counts.update(dict(zip(ngrams, level.counts[:].tolist())))
        continuations.update(dict(zip(ngrams, level.continuations[:].tolist())))
    return counts, continuations


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(("size", "piece"), [(6, 2000), (300, 7), (9000, 2000)])
def test_counts_equal_a_plain_counter(monkeypatch, order, size, piece):
    monkeypatch.setattr(runs, "_MAX_FAN_IN", 4)
    monkeypatch.setattr(runs, "_MERGE_ROWS", 256)
    monkeypatch.setattr(workspace, "_SPILL_BYTES", 512)
    sentences = random_sentences(order, range(3, size), 600)
    blocks = [as_tokens(sentences[i : i + piece]) for i in range(0, len(sentences), piece)]
    counts, continuations = as_counters(count_ngrams(blocks, order, size, Workspace(jobs=2)))
    expected = plain_counts(sentences, order)
    assert counts == expected
    preceded = Counter(ngram[1:] for ngram in expected)
    assert continuations == {
        ngram: count if len(ngram) == order or ngram[0] == START_ID else preceded[ngram]
        for ngram, count in expected.items()
    }


def test_a_merge_never_wraps_a_count():
    rows = np.array([[5, 2**32 - 2]], np.uint32)
    assert merge_rows(rows, rows)[:, 1].sum(dtype=np.int64) == 2 * (2**32 - 2)


def words_of(tokens):
    return " ".join(tokens.words[n] for block in tokens.sentences(3) for n in block)


def test_words_are_numbered_faithfully():
    words = [f"{'长' * (n % 9)}{n}" for n in range(3000)]
    tokens = Tokens.read([" \t".join(words).encode(), "a\u3000b \n\n a".encode()], Workspace())
    assert words_of(tokens) == " ".join(words) + " </s> a b </s> a </s>"


@pytest.mark.parametrize(
    ("limits", "cut", "expected"),
    [
        (VocabularyLimits(size=2), True, "北京 北京 大学 大学 北京 大学 学 生"),
        (VocabularyLimits(size=2), False, "北京 北京 大学 大学 <unk> <unk>"),
        (VocabularyLimits(max_word_length=2), True, "北京 北京 大学 大学 北京 大学 学生"),
        (VocabularyLimits(words=("北京", "上海")), True, "北京 北京 大 学 大 学 北京 大 学 学 生"),
    ],
)
def test_vocabulary_limits(limits, cut, expected):
    tokens = Tokens.read(["北京 北京 大学 大学 北京大学 学生".encode()], Workspace())
    limited = limit_vocabulary(tokens, limits, cut)
    assert words_of(limited) == expected + " </s>"
    assert +Counter(dict(zip(limited.words, limited.counts))) == Counter(words_of(limited).split())
