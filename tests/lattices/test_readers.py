import json

import numpy as np
import pytest
from helpers import FIXTURES, assert_refused, run, write

import pinyin_lm

GOOD = '{"candidates": [[["北", 0.9]], [["凉", 0.6], ["京", 0.4]]], "truth": "北京"}\n'
HOCR = """<html><body><div class='ocr_page'><p><span class='ocr_line' title='bbox 0 0 90 20'>
<span class='ocrx_word' title='x_wconf 40'>北凉
 <span id='lstm_choices_1'><span id='choice_1' title='x_confs 90'> </span></span>
 <span id='lstm_choices_2'><span id='choice_2' title='x_confs 95'>北</span></span>
 <span id='lstm_choices_3'><span id='choice_3' title='x_confs 20'>凉</span>
  <span id='choice_4' title='x_confs 10'>京</span></span></span>
<span class='ocrx_word'>大学</span> <span class='ocrx_word'>A&amp;B</span>
<span class='ocrx_word'>C</span>
</span></p></div></body></html>"""


def corrected(path, **options):
    lattices = pinyin_lm.read_lattices(path, **options)
    return [result.text for result in pinyin_lm.Corrector().correct_batch(lattices)]


@pytest.mark.parametrize(
    "text",
    [
        GOOD,
        '\n{"scores": "cost", "candidates": [[["北", 80]], [["凉", 91], ["京", 93]]]}',
        '{"candidates": [["北"], ["凉", "京"]]}',
        "北\n凉 京\n",
        "北比\n凉京\n\n",
        "北:0.9\n凉:0.6 京:.4\n",
        "北\t0.9\n凉\t0.6\t京\t4e-1\n",
    ],
)
def test_listings(tmp_path, text):
    assert corrected(write(tmp_path / "in", text)) == ["北京"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"candidates": [[["北", 0.9]]', "not valid JSON"),
        ('{"truth": "北"}', "candidates"),
        ('{"candidates": [[["北", 0.9]], []]}', "position 2 has no candidates"),
        ('{"candidates": [[["北", NaN]]]}', "not a finite number"),
        ('{"candidates": [[["北", "0.9"]]]}', "not a finite number"),
        ('{"candidates": [[["北", 185.3]]]}', "outside 0 to 1"),
        ('{"candidates": [[["北", 0.9], "京"]]}', "no score"),
        ('{"candidates": [[[7, 0.9]]]}', "a candidate is a text"),
        ('{"candidates": [["\\ud800"]]}', "a candidate is a text"),
        ('{"candidates": [], "scores": "logit"}', "scores must be"),
        ("[" * 200_000, "nested"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    with pytest.raises(pinyin_lm.InputError, match=f"in, line 2: .*{cause}"):
        corrected(write(tmp_path / "in", GOOD + line))


def test_hocr(tmp_path):
    assert corrected(write(tmp_path / "in", HOCR)) == ["北京大学A&B C"]
    for broken, cause in [
        (HOCR[:300], "cut short"),
        (HOCR.replace("s 95", "s nan"), "line 4"),
        ("<html></html>", "not hOCR"),
    ]:
        with pytest.raises(pinyin_lm.InputError, match=cause):
            corrected(write(tmp_path / "in", broken))


def test_the_hocr_of_tesseract_4_0_names_its_choice_in_an_attribute(tmp_path):
    groups = "".join(
        f"<span id='lstm_choices_1' chosen='{chosen}'><span title='x_confs 9'>{other}</span></span>"
        for chosen, other in ["北比", "凉京", " 丶"]
    )
    word = f"<span class='ocrx_word'>北凉{groups}</span>"
    page = f"<div class='ocr_page'><span class='ocr_line'>{word}</span></div>"
    [lattice] = pinyin_lm.read_lattices(write(tmp_path / "in", page))
    assert [[text for text, _ in p] for p in lattice.table.positions()] == [
        ["北", "比"],
        ["凉", "京"],
    ]


LINE = "<span class='ocr_line'>{}</span>".format
EITHER = "<span class='alternatives'>\n<ins class='alt'>a</ins>\n<del class='alt'>o</del>\n</span>"


@pytest.mark.filterwarnings("ignore:.*no alternatives")
@pytest.mark.parametrize(
    ("markup", "texts"),
    [
        (LINE(f"c{EITHER}t"), ["cat"]),
        (LINE(f"<span class='ocrx_word'>c{EITHER}t</span>"), ["cat"]),
        (LINE("<b>H</b>ello <i>you</i> all"), ["Hello you all"]),
        (f"<div class='ocr_header'>{LINE('北京')}</div>", ["北京"]),
        ("<span class='ocr_pageno'><span class='ocrx_word'>7</span></span>", ["7"]),
        (f"<p>{LINE('北<wbr>京')}" * 300, ["北京"] * 300),
    ],
    ids=range(6),
)
def test_hocr_as_the_standard_allows_it(tmp_path, markup, texts):
    path = write(tmp_path / "in", f"<html><body><div class='ocr_page'>{markup}</div>")
    assert [lattice.text for lattice in pinyin_lm.read_lattices(path)] == texts


def test_hocr_text_outside_lines_is_reported(tmp_path):
    with pytest.warns(pinyin_lm.InputWarning, match="line 1: text outside.*上海"):
        corrected(write(tmp_path / "in", HOCR.replace("<p>", "<p>上海")))


def test_a_ctc_matrix(tmp_path):
    #                 blank 北   京   凉   大   学
    frames = np.array(
        [
            [0.1, 0.9, 0, 0, 0, 0],
            [0.1, 0.9, 0, 0, 0, 0],
            [0, 0, 0.4, 0.6, 0, 0],
            [0.6, 0, 0, 0, 0.4, 0],
            [0, 0, 0, 0, 0, 1],
        ]
    )
    keys = write(tmp_path / "keys", "北\n京\n凉\n大\n学\n")
    assert pinyin_lm.ctc_lattice(frames, "北京凉大学").text == "北凉学"
    np.save(tmp_path / "m.npy", np.log(np.roll(frames, -1, 1) + 1e-30))
    assert corrected(tmp_path / "m.npy", characters=keys, blank=-1) == ["北京大学"]
    np.savetxt(tmp_path / "m.csv", frames, delimiter=",")
    assert corrected(tmp_path / "m.csv", characters=keys) == ["北京大学"]
    assert_refused(run("ocr", tmp_path / "m.npy"), "--characters")
    short = write(tmp_path / "short", "北\n京\n")
    assert_refused(run("ocr", tmp_path / "m.csv", "--characters", short), "line 1", "6 classes")
    frames[3, 1] = np.nan
    np.savetxt(tmp_path / "m.csv", frames)
    assert_refused(run("ocr", tmp_path / "m.csv", "--characters", keys), "line 4", "NaN")


def test_commands(tmp_path):
    hostile = json.dumps({"candidates": [{'<script>"': 0.5, "<b>": 0.5}], "truth": "x"})
    path = write(tmp_path / "in.jsonl", GOOD + hostile)
    done = run("ocr", path, "--report", tmp_path / "page.html")
    assert (done.stdout, "active nodes" in done.stderr) == ('北京\n<script>"\n', True)
    page = (tmp_path / "page.html").read_text("utf-8")
    assert ("<rt>凉</rt>" in page, "<script" in page, "&lt;script&gt;&quot;" in page) == (
        True,
        False,
        True,
    )
    assert json.loads(run("ocr", "--json", stdin=GOOD).stdout)["characters"][1]["original"] == "凉"
    write(path, GOOD)
    assert run("tune", path, "-o", tmp_path / "pen.json").returncode == 0
    report = json.loads(
        run("evaluate", path, "--calibration", tmp_path / "pen.json", "--json").stdout
    )
    assert (report["cer"], report["cer_before"], report["repaired"]) == (0, 50, 1)
    assert_refused(run("evaluate", "-", stdin='{"candidates": [["北"]]}'), "line 1", "truth")
    assert_refused(run("ocr", path, "--calibration", path), "not a calibration")
    partly = run("ocr", stdin=GOOD + "{")
    assert (partly.stdout, partly.returncode) == ("北京\n", 1)


@pytest.mark.parametrize("name", sorted(path.name for path in (FIXTURES / "outputs").iterdir()))
def test_text_with_no_candidates_is_sent_to_correct(name, default_model):
    with pytest.raises(pinyin_lm.InputError, match="pinyin-lm correct"):
        corrected(FIXTURES / "outputs" / name)


def test_tesseracts_table_is_sent_to_correct(tmp_path):
    table = "level\tpage_num\tconf\ttext\n5\t1\t93.2\t我\n"
    assert_refused(run("ocr", write(tmp_path / "in", table)), "TSV", "pinyin-lm correct")


@pytest.mark.parametrize("text", ["我找\n们门\n去丢\n北比\n京凉\n", "己已巳\n经径轻\n到倒\n了子\n"])
def test_candidates_run_together_are_no_text(tmp_path, text, default_model):
    assert corrected(write(tmp_path / "in", text))[0] in ("我们去北京", "已经到了")
