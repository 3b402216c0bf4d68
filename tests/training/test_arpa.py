"""The fixtures are a seeded random text, and what KenLM 0.3.0's `lmplz -o 3` made of it."""

import gzip

import pytest
from helpers import ROOT, SAMPLE, random_sentences, require, train_quietly, write

import pinyin_lm

CORPUS = ROOT / "tests" / "fixtures" / "lmplz-corpus.txt.gz"
LMPLZ = ROOT / "tests" / "fixtures" / "lmplz-order-3.arpa.gz"
SENTENCES = [" ".join(s) for s in random_sentences(9, [chr(0x4E00 + n) for n in range(330)], 200)]

SMALL = """\\data\\
ngram 1=6
ngram 2=3
ngram 3=1

\\1-grams:
-2\t<unk>
-99\t<s>\t-0.5
-0.7\t</s>
-0.6\t北京\t-0.3
-0.9\t背景\t-0.2
-0.8\t大学

\\2-grams:
-0.2\t<s> 北京\t-0.1
-0.3\t北京 大学\t-0.25
-0.1\t大学 </s>

\\3-grams:
-0.05\t<s> 北京 大学

\\end\\
"""


def entries(text):
    rows = (line.split("\t") for line in text.splitlines() if "\t" in line)
    return {row[1]: [float(row[0]) * (row[1] != "<s>"), *map(float, row[2:])] for row in rows}


def imported(tmp_path, text):
    (tmp_path / "in.arpa").write_bytes(text.encode())
    return pinyin_lm.import_arpa(tmp_path / "in.arpa", tmp_path / "imported.plm")


def assert_scores_as_kenlm(model, arpa):
    peer = require("kenlm").Model(str(arpa))
    for sentence in SENTENCES:
        for ends in (True, False):
            ours, theirs = (list(m.full_scores(sentence, ends, ends)) for m in (model, peer))
            assert [row[1:] for row in ours] == [row[1:] for row in theirs]
            assert [row[0] for row in ours] == pytest.approx([row[0] for row in theirs], abs=1e-4)
        assert model.perplexity(sentence) == pytest.approx(peer.perplexity(sentence), rel=1e-4)


@pytest.mark.parametrize("source", ["trained", "imported"])
def test_our_arpa_equals_that_of_lmplz(tmp_path, source):
    if source == "trained":
        model = pinyin_lm.train(CORPUS, tmp_path / "m", segmented=True)
    else:
        model = pinyin_lm.import_arpa(LMPLZ, tmp_path / "m")
    pinyin_lm.export_arpa(model, tmp_path / "out.gz")
    ours, theirs = (
        entries(gzip.decompress(p.read_bytes()).decode()) for p in (tmp_path / "out.gz", LMPLZ)
    )
    assert ours.keys() == theirs.keys()
    for ngram, numbers in theirs.items():
        assert ours[ngram] == pytest.approx(numbers, abs=0.001)


@pytest.mark.parametrize(
    "options",
    [
        {"order": 5},
        {"smoothing": "katz", "order": 2},
        {"smoothing": "wb-c"},
        {"order": 4, "prune": (0, 1)},
    ],
)
def test_kenlm_gives_our_scores(tmp_path, options):
    model = train_quietly(CORPUS, tmp_path / "m", segmented=True, **options)
    pinyin_lm.export_arpa(model, tmp_path / "out.arpa")
    assert_scores_as_kenlm(model, tmp_path / "out.arpa")
    assert_scores_as_kenlm(
        pinyin_lm.import_arpa(tmp_path / "out.arpa", tmp_path / "n"), tmp_path / "out.arpa"
    )


def test_scoring_word_by_word(tmp_path):
    model = imported(tmp_path, SMALL)
    state, scores = model.state(), []
    for word in ("北京", "大学", "</s>"):
        score, state = model.score_word(state, word)
        scores.append(score)
    assert scores == pytest.approx([-0.2, -0.05, -0.25 - 0.1])
    assert model.score("北京 大学") == pytest.approx(sum(scores))
    assert model.score(["上海"], bos=False, eos=False) == -2
    assert ("北京" in model, "上海" in model) == (True, False)
    assert model.score_word(model.state(), "背景")[1] == model.score_word(state, "背景")[1]
    assert pinyin_lm.Converter(model).convert("beijingdaxue") == "北京大学"


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "# made by some tool\nngram is a word here\n\n" + text,
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: text.replace("\t", "  ").replace("=", "= "),
        lambda text: text.replace("-99", "-inf").replace("<unk>", "<UNK>"),
        lambda text: text.replace("-2\t<unk>\n", "").replace("1=6", "1=5"),
        lambda text: text.replace("3=1\n", "3=1\nngram 4=0\n").replace(
            "\\end", "\\4-grams:\n\\end"
        ),
    ],
)
def test_variations_give_the_same_model(tmp_path, change):
    assert imported(tmp_path, change(SMALL)).score("北京 大学 背景") == pytest.approx(-2.3)


def test_gaps_are_filled_by_backing_off(tmp_path):
    gaps = SMALL.replace("-0.2\t<s> 北京\t-0.1\n-0.3\t北京 大学\t-0.25\n", "").replace("2=3", "2=1")
    model = imported(tmp_path, gaps)
    assert model.score("北京 大学", eos=False) == pytest.approx(-0.5 - 0.6 - 0.05)
    assert model.score("北京 大学", bos=False, eos=False) == pytest.approx(-0.6 - 0.3 - 0.8)


def test_unigrams_alone(tmp_path):
    text = SMALL[: SMALL.index("\\2-")].replace("ngram 2=3\nngram 3=1\n", "") + "\\end\\\n"
    model = imported(tmp_path, text)
    assert model.score("北京") == pytest.approx(-1.3)
    pinyin_lm.export_arpa(model, tmp_path / "out.arpa")
    assert pinyin_lm.import_arpa(tmp_path / "out.arpa", tmp_path / "again").order == 1
    assert require("kenlm").Model(str(tmp_path / "out.arpa")).score("北京") == pytest.approx(-1.3)


@pytest.mark.parametrize("word", ["\f", "背\v景", "\u3000"])
def test_only_spaces_and_tabs_divide_words(tmp_path, word):
    model = imported(tmp_path, SMALL.replace("背景", word))
    assert model.score([word], bos=False, eos=False) == pytest.approx(-0.9)


def test_a_second_model_is_reported(tmp_path):
    with pytest.warns(pinyin_lm.InputWarning, match="line 23: a second model"):
        imported(tmp_path, SMALL + SMALL)


def test_a_filled_gap_is_never_exported_above_one(tmp_path):
    text = SMALL.replace("-0.3\t北京 大学\t-0.25\n", "").replace("2=3", "2=2")
    model = imported(tmp_path, text.replace("北京\t-0.3", "北京\t1.5"))
    pinyin_lm.export_arpa(model, tmp_path / "out.arpa")
    assert entries((tmp_path / "out.arpa").read_text("utf-8"))["北京 大学"][0] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-0.8\t大学", "often\t大学", "line 12: expected a log probability"),
        ("-0.8\t大学", "nan\t大学", "line 12"),
        ("-0.8\t大学", "0.8\t大学", "line 12.*base-10"),
        ("-0.1\t大学 </s>", "-0.1\t大学", "line 17"),
        ("-0.1\t大学 </s>", "-0.1\t大学 城", "line 17: '城' is not a 1-gram"),
        ("-0.1\t大学 </s>", "-0.1\t北京 大学", "line 17.*also on line 16"),
        ("2=3", "2=4", "line 19.*promises 4 2-grams.*has 3"),
        ("\\end\\\n", "", "cut short"),
        ("\\data\\", "data", "not an ARPA file"),
        ("\\data\\", "iARPA\n\n\\data\\", "IRSTLM.*compile-lm"),
        ("\\data\\", "mmap lm http://kheafield.com/code format version 5\n\0\0", "KenLM's binary"),
    ],
)
def test_faults_name_their_line(tmp_path, old, new, message):
    with pytest.raises(pinyin_lm.InputError, match=message):
        imported(tmp_path, SMALL.replace(old, new))


def test_a_guide_cannot_be_exported(tmp_path):
    model = train_quietly(SAMPLE, tmp_path / "m", smoothing="scb-katz")
    with pytest.raises(pinyin_lm.InputError, match="ARPA cannot hold the guide"):
        pinyin_lm.export_arpa(model, write(tmp_path / "kept", "kept"))
    assert (tmp_path / "kept").read_text() == "kept"
