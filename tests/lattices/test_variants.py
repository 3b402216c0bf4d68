"""The print is the truth: a sure character is never replaced with a variant of itself."""

import json

import numpy as np
import pytest
from helpers import run, write

from pinyin_lm import Calibration, Corrector, ScoredLattice
from pinyin_lm.correction.glyphs import are_variants

# The text before, the forms of one character, and the text after.
CASES = [
    ("東", "黄黃", "河與長江"),
    ("长江与", "黄黃", "河"),
    ("我们下", "周週", "开会"),
    ("我們下", "周週", "開會"),
    ("這是國", "内內", "新聞"),
    ("这是国", "内內", "新闻"),
    ("他們在這", "裏裡里", "說話"),
    ("這是因", "為爲为", "他們"),
    ("这座山", "峰峯", "很高"),
    ("他们看", "着著", "我"),
    ("他們看", "着著", "我"),
    ("一个", "青靑", "年"),
    ("中国地", "图図圖", "上"),
    ("河里结了", "冰氷", "块"),
    ("这是", "哲喆", "学"),
]
PRINTS = [
    (before, printed, other, after)
    for before, forms, after in CASES
    for printed in forms
    for other in forms
    if other != printed
]


def lattice_of(before, position, after, scores="prob", certain=1.0):
    def plain(text):
        return [[c] if scores == "rank" else [(c, certain)] for c in text]

    return ScoredLattice([*plain(before), position, *plain(after)], scores)


def texts_of(lattices, **options):
    corrector = Corrector(**options)
    return [corrector.correct(lattice).text for lattice in lattices]


@pytest.mark.parametrize(
    ("scores", "certain", "position"),
    [
        ("prob", 1, lambda printed, other: [(printed, 0.95), (other, 0.05)]),
        ("prob", 1, lambda printed, other: [(other, 0.3), (printed, 0.7)]),
        ("cost", 0, lambda printed, other: [(printed, 0), (other, 2)]),
        ("rank", 0, lambda printed, other: [printed, other]),
    ],
)
@pytest.mark.parametrize("cost_scale", [None, 0.5])
def test_every_kind_of_score(default_model, scores, certain, position, cost_scale):
    lattices = [lattice_of(a, position(x, y), b, scores, certain) for a, x, y, b in PRINTS]
    assert texts_of(lattices, cost_scale=cost_scale) == [each.text for each in lattices]


def test_a_wildcard_brings_no_variant(default_model):
    for before, printed, _, after in PRINTS:
        lattice = lattice_of(before, [(printed, 0.9), ("\ufffd", 0.1)], after)
        chosen = Corrector(cost_scale=1).correct(lattice).characters[len(before)].text
        assert chosen == printed or not are_variants(chosen, printed)


def test_learned_confusions_bring_no_variant(default_model):
    for before, printed, other, after in PRINTS:
        calibration = Calibration("prob", 1.0, confusions={printed: {other: 1.0}})
        lattice = lattice_of(before, [(printed, 1.0)], after)
        assert texts_of([lattice], calibration=calibration) == [lattice.text]


def test_a_candidate_of_several_characters(default_model):
    lattice = lattice_of("東", [("黄河", 0.9), ("黃河", 0.1)], "與長江")
    assert texts_of([lattice]) == ["東黄河與長江"]


def test_the_context_still_settles_a_near_tie_and_corrects_other_errors(default_model):
    tie = lattice_of("東", [("黄", 0.52), ("黃", 0.48)], "河與長江")
    error = lattice_of("這是國", [("肉", 0.7), ("內", 0.3)], "新聞")
    assert texts_of([tie, error], cost_scale=1) == ["東黃河與長江", "這是國內新聞"]


@pytest.mark.parametrize("pair", ["己已", "他她", "象像", "芸艺", "欠缺", "的得", "一壹"])
def test_different_characters_are_no_variants(pair):
    assert not are_variants(*pair)


def test_every_format(default_model, tmp_path):
    printed = "東黄河與長江"
    positions = [[("黄", 0.95), ("黃", 0.05)] if c == "黄" else [(c, 1.0)] for c in printed]
    listing = "".join(" ".join(f"{c}:{p}" for c, p in each) + "\n" for each in positions)
    choices = "".join(
        "<span id='lstm_choices_1'>"
        + "".join(f"<span title='x_confs {100 * p}'>{c}</span>" for c, p in each)
        + "</span>"
        for each in positions
    )
    word = f"<span class='ocrx_word' title='x_wconf 60'>{printed}{choices}</span>"
    classes = ["", *printed, "黃"]
    np.save(tmp_path / "a.npy", [[dict(each).get(c, 0) for c in classes] for each in positions])
    done = run(
        "ocr",
        write(tmp_path / "a.jsonl", json.dumps({"candidates": positions})),
        write(tmp_path / "a.txt", listing),
        write(tmp_path / "a.hocr", f"<div class='ocr_page'><p class='ocr_line'>{word}</p></div>"),
        tmp_path / "a.npy",
        "--characters",
        write(tmp_path / "keys", "\n".join(classes[1:])),
    )
    assert done.stdout.splitlines() == [printed] * 4, done.stderr


def test_a_rescorer_is_not_asked_about_a_variant(default_model):
    def rescorer(contests):
        assert not contests
        return []

    lattice = lattice_of("東", [("黄", 0.8), ("黃", 0.2)], "河與長江")
    assert texts_of([lattice], rescorer=rescorer, cost_scale=1) == [lattice.text]
