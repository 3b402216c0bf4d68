"""A file comes back as it went in, but for its wrong characters."""

import codecs
import json
import os
import subprocess
import tracemalloc

import pytest
from helpers import COMMAND, FIXTURES, MARKUP_NAME, assert_refused, run, write

import pinyin_lm
from pinyin_lm.cli import main

BOX = "[[0, 0], [9, 0], [9.50, 9], [0, 9]]"
# § is the character that is judged. ¤ is the same mistake where nothing may be changed.
FORMS = {
    "text": "我爱北§天安门\n\n  访问 http://a.cn/北¤天安门 或 C:\\北¤天安门\n",
    "spaced": "我 爱 北 § 天 安 门\n今 天 下 午\n",
    "wrapped": "今天早上天气很好，我们一起去北\n§大学的图书馆看书。\n",
    "markdown": (
        "---\ntitle: 我爱北¤天安门\n---\n# 我爱北§天安门\n\n"
        "我爱**北**§天安门，`我爱北¤天安门`，$北¤天安门$\n\n"
        "```\n我爱北¤天安门\n```\n\n    我爱北¤天安门\n\n"
        "- [我爱北§天安门](北¤天安门.md)\n<!-- 北¤\n天安门 -->\n"
        '<table title="北¤天安门"><td>我爱北§天安门</td></table> <code>北¤天安门</code>\n'
    ),
    "srt": (
        "1\n00:00:01,000 --> 00:00:03,000\n<i>我爱北</i>§天安门\n"
        "\n2\n00:00:04,000 --> 00:00:05,000\n你好\n"
    ),
    "vtt": (
        "WEBVTT\n\nNOTE 我爱北¤天安门\n\n北¤天安门\n"
        "00:01.000 --> 00:03.000\n<v 北¤天安门>我爱北§天安门\n"
    ),
    "ass": (
        "[Script Info]\nTitle: 我爱北¤天安门\n[Events]\nFormat: Layer, Start, End, Name, Text\n"
        "Dialogue: 0,0:00:01.00,0:00:03.00,北¤天安门,你好,我爱北{\\b1\\fn北¤}§天安门\\N再见\n"
        "Comment: 0,0:00:01.00,0:00:03.00,,我爱北¤天安门\n"
    ),
    "PaddleOCR 2": f'[[[{BOX}, ["我爱北§天安门", 0.930]]], null]',
    "PaddleOCR 2 labels": (
        f'北¤天安门.jpg\t[{{"transcription": "我爱北§天安门", "points": {BOX}}}]\n'
    )
    * 2,
    "PaddleOCR 3": (
        '{\n "res": {"input_path": "北¤天安门.png",\n'
        ' "rec_texts": ["我爱北", "§天安门"], "rec_scores": [1e0, 0.9]}\n}\n'
    ),
    "RapidOCR": f'[{{"box": {BOX}, "txt": "\\"你好\\"，我爱北§天安门", "score": 0.9}}]',
    "EasyOCR": (
        f'{{"boxes": {BOX}, "text": "我爱北§天安门", '
        f'"confident": 0.9}}\n[{BOX}, "我爱北§天安门", 0.8]\n'
    ),
    "Umi-OCR": (
        f'{{"code": 100, "data": [{{"box": {BOX}, "score": 0.9, '
        f'"text": "我爱北§天安门", "end": "\\n"}}], '
        '"fileName": "北¤天安门.png"}\n{"code": 101, "data": ""}\n'
    ),
    "Tesseract": (
        "level\tpage_num\tblock_num\tpar_num\tline_num\t"
        "word_num\tleft\ttop\twidth\theight\tconf\ttext\n"
    )
    + "4\t1\t1\t1\t1\t0\t0\t0\t9\t9\t-1\t\n"
    + "".join(
        f"5\t1\t1\t1\t1\t{n}\t0\t0\t9\t9\t80.5\t{t}\n"
        for n, t in enumerate(["我爱", "北", "§", "天安门"])
    ),
    "ALTO": (
        '<?xml version="1.0"?>\n<alto><fileName>北¤天安门</fileName><'
        'TextLine><String WC="0.9" CONTENT="我爱&#x5317;"/>'
        "<SP/>\n<String\n CONTENT='§天安门'/></TextLine><"
        "!-- <String CONTENT='北¤天安门'/> --></alto>\n"
    ),
    "hOCR": (
        "<html><head><title>北¤天安门</title><meta charset='utf-8'></head><span class='ocr_line'>\n"
        "<span class='ocrx_word' title='x_wconf 80'>我爱北<span "
        "id='lstm_choices_1'><span>比</span></span></span>\n"
        "<span class='ocrx_word'><b>§</b>天安门</span></span></html>\n"
    ),
    "Kaldi": "北¤天安门_001 我 爱 北§ 天安门\n北¤天安门_002 你好\n",
}
SAVINGS = {
    "plain": lambda text: text.encode(),
    "Windows": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
    "GBK": lambda text: text.encode("gbk"),
    "UTF-16": lambda text: codecs.BOM_UTF16_BE + text.replace("\n", "\r").encode("utf-16-be"),
    "no last line end": lambda text: text.rstrip("\n").encode(),
}


def filled(form, character):
    return form.replace("§", character).replace("¤", "经")


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("form", FORMS)
def test_only_wrong_characters_change(tmp_path, form, saving):
    right, wrong = (SAVINGS[saving](filled(FORMS[form], character)) for character in "京经")
    for content in (right, wrong):
        (tmp_path / "in").write_bytes(content)
        assert main(["correct", str(tmp_path / "in"), "-o", str(tmp_path / "out")]) == 0
        assert (tmp_path / "out").read_bytes() == right


@pytest.mark.parametrize(
    "path", sorted((FIXTURES / "outputs").iterdir()), ids=lambda path: path.name
)
def test_the_samples_of_other_tools(default_model, path):
    text = path.read_text("utf-8")
    right = (
        text.replace("白愿", "自愿")
        .replace("己经", "已经")
        .replace("己 经", "已 经")
        .replace("体息", "休息")
    )
    assert pinyin_lm.correct(text, format=None) == right


def test_escapes_stay_escapes():
    wrong, right = (
        json.dumps({"id": "北经天安门", "a": [{"text": f"😀我爱北{c}天安门"}]}) for c in "经京"
    )
    assert pinyin_lm.correct(wrong, field="text") == right
    assert pinyin_lm.correct("我爱北&#32463;天安门", format="markdown") == "我爱北&#20140;天安门"


def test_big5_keeps_its_second_code_for_a_character(tmp_path):
    before = "我們有二".encode("big5") + b"\xa2\xcc"
    before += "個人，我愛北{}天安門，我們去公園散步\n".encode("big5")
    (tmp_path / "in").write_bytes(before.replace(b"{}", "經".encode("big5")))
    assert main(["correct", str(tmp_path / "in"), "--in-place", "--encoding", "cp950"]) == 0
    assert (tmp_path / "in").read_bytes() == before.replace(b"{}", "京".encode("big5"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"body": "我爱北经"}\n', ["line 1", "--field"]),
        ('{"candidates": [["北"]]}\n', ["pinyin-lm ocr"]),
        ('{"boxes": [], "text": "好"}\n{"boxes": [\n', ["line 3", "not valid JSON"]),
        ("<?xml version='1.0'?><page>我爱北经</page>", ["not a format that we know"]),
        ("[" * 100_000, ["nested"]),
    ],
    ids=range(5),
)
def test_a_form_that_is_not_known_is_refused_and_nothing_is_lost(tmp_path, text, words):
    path = write(tmp_path / "in", text)
    assert_refused(run("correct", path, "--in-place"), *words)
    assert (path.read_text("utf-8"), os.listdir(tmp_path)) == (text, ["in"])


def test_an_input_is_replaced_only_on_request_and_only_if_it_changes(tmp_path):
    wrong, right = (
        write(tmp_path / "a.txt", "我爱北经天安门\n"),
        write(tmp_path / "b.txt", "你好\n"),
    )
    assert_refused(run("correct", wrong, "-o", wrong), "an input too")
    untouched = right.stat().st_ino
    assert run("correct", tmp_path, "--in-place").returncode == 0
    assert (wrong.read_text("utf-8"), right.stat().st_ino) == ("我爱北京天安门\n", untouched)


def test_changes_are_listed_with_their_places(tmp_path):
    path = write(tmp_path / f"{MARKUP_NAME}.txt", "你好\n\n<script>x</script>我爱北经天安门\n")
    assert run("correct", "--check", path).stdout.startswith(f"{path}:3:22: 经 → 京")
    change = json.loads(run("correct", "--json", path, "--report", tmp_path / "page").stdout)
    assert (change["line"], change["column"], change["start"], change["text"]) == (3, 22, 25, "京")
    shares = [change["confidence"], *(other["confidence"] for other in change["alternatives"])]
    assert sum(shares) == pytest.approx(1, abs=0.01)
    page = (tmp_path / "page").read_text("utf-8")
    assert "<rt>经</rt>" in page and "<td>3</td>" in page and path.name not in page


def test_a_pipe_is_answered_before_it_ends():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "correct"], encoding="utf-8", **pipes) as process:
        for _ in range(2):
            print("我爱北经天安门", file=process.stdin, flush=True)
            assert process.stdout.readline() == "我爱北京天安门\n"
        process.stdin.close()


def test_a_long_file_takes_no_more_memory_and_no_seam_shows(tmp_path, monkeypatch):
    for module in ("blocks", "document"):  # so that both files have several blocks
        monkeypatch.setattr(f"pinyin_lm.documents.{module}.MAX_BLOCK_CHARACTERS", 50_000)
    cue = "1\n00:00:01,000 --> 00:00:03,000\n我爱北\n{}天安门\n\n" + "NOTE " * 100 + "\n\n"
    peaks = []
    for count in (600, 3000):
        path = write(tmp_path / "in", cue.format("经") * count)
        tracemalloc.start()
        assert main(["correct", str(path), "--in-place", "--jobs", "1"]) == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert path.read_text("utf-8").count("京") == count
    assert peaks[1] < 1.5 * peaks[0]
