import csv
import json
import warnings

import numpy as np
import pytest
from helpers import SAMPLE, assert_refused, run, write

import pinyin_lm
from pinyin_lm.metrics.bootstrap import paired_test
from pinyin_lm.smoothing.registry import METHODS


@pytest.mark.parametrize("name", METHODS)
def test_each_method_trains_on_three_lines_and_converts(tmp_path, name):
    corpus = write(tmp_path / "text", "我爱北京。\n北京很大。\n他去银行。\n")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = pinyin_lm.train(corpus, tmp_path / "m", smoothing=name)
    assert len(caught) == (name not in ("witten-bell", "add-one", "wb-a", "wb-c"))
    assert all("discount" in str(warning.message) for warning in caught)
    assert pinyin_lm.Converter(model).convert("woaibeijing") == "我爱北京"


def test_held_out_text_is_kept_back_or_given(tmp_path):
    arguments = ("train", SAMPLE, "-o", tmp_path / "m", "--smoothing", "scb-kneser-ney:beta=fit")
    assert "Kept back 2 sentences" in run(*arguments).stderr
    given = run(*arguments, "--held-out", write(tmp_path / "held", "我们去图书馆喝茶。"))
    assert "Kept back" not in given.stderr
    assert "scb-kneser-ney:beta=" in given.stderr


def test_a_guide_needs_words_and_bigrams(tmp_path):
    arguments = ("train", SAMPLE, "-o", tmp_path / "m", "--smoothing", "scb-katz")
    assert_refused(run(*arguments, "--characters"), "needs words")
    assert_refused(run(*arguments, "--order", 1), "--order 2")


def test_export_and_import(tmp_path, small_model):
    arpa = run("export", small_model.path, "--arpa", "-").stdout
    assert run("import", "-", "-o", tmp_path / "m", stdin=arpa).returncode == 0
    assert run("convert", "-m", tmp_path / "m", "yinhanghangzhang").stdout == "银行行长\n"


def test_compare(tmp_path):
    write(tmp_path / "=a.tsv", "wo men qu gong yuan\t我们去公园\nta shuo\t她说\n")
    write(tmp_path / "b.txt", "奶奶在北京看书，孩子在上海。\n")
    arguments = ["compare", SAMPLE, "--test", "=a.tsv", "b.txt", "--smoothing", "katz,wb-a,yh-b"]
    done = run(*arguments, "--json", "--plot", "p.png", cwd=tmp_path)
    rows = json.loads(done.stdout)
    assert [(row["test"], row["pinyin"]) for row in rows[:3]] == [
        ("=a.tsv", "given"),
        ("b.txt", "pypinyin"),
        ("all", "mixed"),
    ]
    assert rows[0]["cer"] == pytest.approx(100 / 7)
    assert rows[0]["p_value"] is None
    assert 0 < rows[3]["p_value"] <= 1
    assert "pypinyin supplies" in done.stderr
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    table = list(csv.DictReader(run(*arguments, "--csv", cwd=tmp_path).stdout.splitlines()))
    assert [float(row["perplexity"]) for row in table] == [row["perplexity"] for row in rows]
    assert table[0]["test"] == "'=a.tsv"
    assert "95% interval" in run(*arguments, cwd=tmp_path).stdout


def test_the_paired_test_agrees_with_the_sign_test():
    # 60 wins against 40 losses: the normal approximation gives a two-sided p of 0.041.
    ours, theirs = np.repeat([1, 0, 0], [60, 40, 900]), np.repeat([0, 1, 0], [60, 40, 900])
    assert paired_test(ours, theirs, np.ones(1000, int))[1] == pytest.approx(0.045, abs=0.02)
    assert paired_test(ours, ours, np.ones(1000, int)) == ((0, 0), 1)
