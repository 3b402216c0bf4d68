"""Scoring any system's transcripts."""

import json
import random
import re
import shutil
import subprocess

import pytest
from helpers import FIXTURES, MARKUP_NAME, assert_refused, require_that, run, write
from rapidfuzz.distance import Levenshtein

from pinyin_lm import InputWarning, score

REFERENCE, HYPOTHESIS = FIXTURES / "speech" / "ref.txt", FIXTURES / "speech" / "hyp.txt"


def kinds(result):
    return result.substitutions, result.deletions, result.insertions


def test_the_rate_is_that_of_wenets_scorer():
    report = json.loads(run("score", REFERENCE, HYPOTHESIS, "--json").stdout)
    assert (report["cer"], report["tokens"]) == (15.625, 32)
    assert (report["chinese"]["tokens"], report["latin"]["substitutions"]) == (27, 3)
    assert "15.62" in run("score", REFERENCE, HYPOTHESIS).stdout


def noisy_lines(count, rate):
    rng, words = random.Random(1), [*"我们去北京大学的图书馆看", "wifi", "ok", "2008"]
    for _ in range(count):
        said = rng.choices(words, k=rng.randint(1, 15))
        yield (
            said,
            [
                t
                for w in said
                for t in ([w] if rng.random() > rate else rng.choices(words, k=rng.randint(0, 2)))
            ],
        )


def test_it_agrees_with_sclite(tmp_path):
    require_that(shutil.which("sctk"), "needs sclite, from the package sctk")
    for name, lines in zip("rh", zip(*noisy_lines(400, 0.2))):
        write(
            tmp_path / name, "".join(f"{' '.join(line)} (s_{n})\n" for n, line in enumerate(lines))
        )
    command = [
        "sctk",
        "sclite",
        "-e",
        "utf-8",
        "-r",
        "r",
        "trn",
        "-h",
        "h",
        "trn",
        "-i",
        "rm",
        "-o",
        "rsum",
        "stdout",
    ]
    table = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    _, tokens, _, *errors = map(int, re.findall(r"\d+", re.search(r"\| Sum .*", table)[0])[:6])
    result = score(tmp_path / "r", tmp_path / "h")
    assert (result.tokens, *kinds(result)) == (tokens, *errors)


def test_the_errors_are_the_fewest_and_the_alignment_spells_both():
    pairs = [*noisy_lines(300, 0.7)]
    result = score(*([" ".join(line) for line in side] for side in zip(*pairs)))
    assert sum(kinds(result)) == sum(Levenshtein.distance(*pair) for pair in pairs)
    for number, aligned in result.alignments():
        assert tuple([*filter(None, side)] for side in zip(*aligned)) == pairs[int(number) - 1]


@pytest.mark.parametrize(
    ("reference", "answer", "flag"),
    [
        ("我 们 去", "我们去", "count_spaces"),
        ("打开WiFi", "打开wifi", "count_case"),
        ("第１２集", "第12集", "count_width"),
        ("好，don't 1,000。", "好dont 1000", "count_punctuation"),
    ],
)
def test_what_counts_only_on_request(reference, answer, flag):
    assert score([reference], [answer]).cer == 0 < score([reference], [answer], **{flag: True}).cer


def test_scripts_are_folded_on_request_and_numbers_keep_their_sense():
    assert score(["我们后来"], ["我們後來"], simplify=True).cer == 0 < score(["我们"], ["我們"]).cer
    assert kinds(score(["涨 3.5%"], ["涨 35"])) == (1, 1, 0)


FORMS = {
    "kaldi": "{} {}\n",
    "trn": "{1} ({0})\n",
    "WeNet": '{{"key": "{}", "wav": "a.wav", "txt": "{}"}}\n',
    "NeMo": '{{"audio_filepath": "{}", "text": "{}"}}\n',
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_lines_are_matched_by_id(tmp_path, form):
    rows = {"r": "u1:我们 u2:去北京 u3:你好 u4:再见", "h": "u3:你好 u9:多 u1:我门 u4: u1:我们"}
    for name, text in rows.items():
        write(tmp_path / name, "".join(form.format(*row.split(":")) for row in text.split()))
    with pytest.warns(InputWarning) as warned:
        result = score(tmp_path / "r", tmp_path / "h")
    assert (result.missing, result.extra, result.repeated) == (("u2",), ("u9",), ("u1",))
    assert (kinds(result), len(warned)) == ((1, 5, 0), 3)


def test_lines_with_no_ids_go_by_order_and_must_be_as_many(tmp_path):
    reference = write(tmp_path / "r", "2008 年\n2009 年\n北京\n")
    assert kinds(score(reference, write(tmp_path / "h", "2008 年\n\n北京\n\n"))) == (0, 2, 0)
    assert_refused(run("score", reference, write(tmp_path / "h", "2008 年\n北京\n")), "3 lines")
    assert_refused(run("score", REFERENCE, write(tmp_path / "h", "a1 我\na2 你\n")), "share no id")


def test_two_systems_are_compared_and_shown(tmp_path):
    reference = write(
        tmp_path / "r", "".join(f"u{n} 我们去北京\n" for n in range(40)) + "u<i> 好\n"
    )
    worse = write(
        tmp_path / MARKUP_NAME,
        reference.read_text("utf-8").replace("京", "经", 20).replace("好", "&"),
    )
    arguments = "score", reference, worse, reference, "--format", "kaldi"
    report = json.loads(run(*arguments, "--json", "--report", tmp_path / "page").stdout)
    difference = report["others"][0]["difference"]
    assert difference["cer"] == -report["cer"] and difference["p_value"] < 0.01
    page = (tmp_path / "page").read_text("utf-8")
    assert "<ruby>京<rt>经</rt>" in page and not re.search("<i>|<b>", page)
    shown = run(*arguments, "--errors", "--confusions").stdout
    assert "我 们 去 北 经" in shown and re.search("京 +经 +20", shown) and "p = 0.0" in shown
