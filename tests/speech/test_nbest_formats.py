"""One list in every format, and what each reader refuses."""

import json
import math

import pytest
from helpers import assert_refused, run, write

from pinyin_lm import InputError, read_nbest

EXPECTED = [("u1", [("北经", -1.0), ("北京", -2.5)]), ("u2", [("你好", -0.5)])]
NESTED = [
    {"key": "u1", "nbest": [{"text": "北经", "score": -1}, ["北京", -2.5]]},
    {"key": "u2", "hyps": ["你好"], "scores": [-0.5]},
]
FLAT = [{"id": key, "text": t, "cost": -s} for key, listed in EXPECTED for t, s in listed]
FILES = {
    "four columns": "u1\t1\t-1\t北经\nu1\t2\t-2.5\t北京\nu2\t1\t-0.5\t你好\n",
    "by rank": "u1\t2\t-2.5\t北京\nu2\t1\t-0.5\t你好\nu1\t1\t-1\t北经\n",
    "no ranks": "u1\t-2.5\t北京\nu1\t-1\t北经\nu2\t-0.5\t你好\n",
    "costs": "u1\t0\t1\t北经\nu1\t1\t2.5\t北京\nu2\t0\t0.5\t你好\n",
    "header": "Text\tutt\tcost\n北京\tu1\t2.5\n北经\tu1\t1\n你好\tu2\t0.5\n",
    "nested": "".join(json.dumps(record) + "\n" for record in NESTED),
    "flat": "".join(json.dumps(record) + "\n" for record in FLAT),
}


def read(path, **options):
    return [(each.id, each.hypotheses) for each in read_nbest(path, **options)]


@pytest.mark.parametrize("name", FILES)
def test_files(tmp_path, name):
    assert read(write(tmp_path / "lists", FILES[name])) == EXPECTED


def test_probabilities_become_logarithms(tmp_path):
    [(_, hypotheses)] = read(write(tmp_path / "lists", "u1\t0.5\t北经\nu1\t0.25\t北京\n"))
    assert [score for _, score in hypotheses] == [math.log(0.5), math.log(0.25)]


def test_espnet_folders_of_several_jobs(tmp_path):
    for folder, text, score in [
        ("output.1/1best_recog", "u1 北经", "u1 tensor(-1.)"),
        ("output.1/2best_recog", "u1 北京", "u1 tensor(-2.5000, device='cuda:0')"),
        ("output.2/1best_recog", "u2 你好", "u2 -0.5"),
    ]:
        (tmp_path / folder).mkdir(parents=True)
        write(tmp_path / folder / "text", text)
        write(tmp_path / folder / "score", score)
    assert read(tmp_path) == EXPECTED
    assert read(tmp_path / "output.1/1best_recog") == EXPECTED[:1]
    assert run("rescore", *(tmp_path / "output.1").iterdir()).stdout == "u1 北京\n"


def test_kaldi_adds_its_costs(tmp_path):
    text = write(tmp_path / "text", "u1-1 北经\nu1-2 北京\nu2-1 你好\n")
    language = write(tmp_path / "lm", "u1-1 0.5\nu1-2 0.5\nu2-1 0\n")
    acoustic = write(tmp_path / "ac", "u1-1 1\nu1-2 4\nu2-1 1\n")
    assert read(text, costs={language: 1, acoustic: 0.5}) == EXPECTED
    assert_refused(run("rescore", text), "--costs", "--format text")
    assert len(read(text, format="text")) == 3
    with pytest.raises(InputError, match="'u1-2' has no score"):
        read(text, costs=write(tmp_path / "short", "u1-1 1\n"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("u1\t1\t-1\t北京\nu1\t2\tnan\t北经\n", ["line 2", "finite"]),
        ("u1\t1\t-1\t北京\nu1\t北经\n", ["line 2", "4 columns"]),
        ("u1\t1\t-1\t北京\nu1\t1\t-2\t北经\n", ["one rank"]),
        ("u1\t1\t-3\t北京\nu1\t2\t-2\t北经\n", ["--scores"]),
        ("我们去北经\t我们去北京\n", ["`correct`"]),
        ("今天天气很好\n", ["no N-best list"]),
        ('{"id": "u1", "nbest": [{"words": []}]}\n', ["line 1", "no text"]),
    ],
)
def test_refusals(tmp_path, content, words):
    assert_refused(run("rescore", write(tmp_path / "lists", content)), *words)
