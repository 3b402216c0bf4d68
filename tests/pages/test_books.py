"""Long work: chosen pages, resuming, tall images, and what a whole book shows."""

import math

import numpy as np
import pytest
from helpers import require, require_that
from pages.drawing import drawn, flat, require_rapidocr

from pinyin_lm import InputError, LatticeCorrector, ScoredLattice, read_scan
from pinyin_lm.pages import book, pipeline, recogniser
from pinyin_lm.pages.page_ranges import chosen_numbers, page_ranges
from pinyin_lm.pages.reader import cached_scorer
from pinyin_lm.pages.recognised import LineReading, RecognisedLine, RecognisedPage
from pinyin_lm.pages.recurring import RecurringRuns

pytestmark = pytest.mark.usefixtures("default_model")
ROWS = ["今天早上天气很好", "我们一起去图书馆", "下午三点开会", "晚上回家吃饭"]


@pytest.mark.parametrize(
    ("pages", "numbers"),
    [("2-4,7", {2, 3, 4, 7}), ("8-", {8, 9}), (" 3 , 1 - 1", {1, 3}), (range(1, 3), {1, 2})],
)
def test_page_ranges(pages, numbers):
    assert chosen_numbers(page_ranges(pages), 9, "book") == numbers


@pytest.mark.parametrize("pages", ["", "0", "4-2", "1-0", "-3", "1,,2", "a", "1.5", "10", "3-12"])
def test_bad_page_ranges(pages):
    with pytest.raises(InputError, match=r"not a range of pages|the last is 9"):
        chosen_numbers(page_ranges(pages), 9, "book")


def test_an_interrupted_run_resumes_and_gives_the_same(tmp_path, monkeypatch):
    require_rapidocr()
    monkeypatch.setattr(pipeline, "cache_folder", lambda: str(tmp_path / "cache"))
    first, *others = (drawn((400, 100), [((40, 20), row)]) for row in ROWS)
    first.save(scan := tmp_path / "scan.pdf", save_all=True, append_images=others, resolution=200)
    outputs = {"output": tmp_path / "text", "pdf": tmp_path / "pdf", "hocr": tmp_path / "hocr"}
    read_scan(scan, **outputs)
    unbroken = [path.read_bytes() for path in outputs.values()]
    for path in outputs.values():
        path.unlink()

    recognise, calls = book.recognise, []

    def interrupted_at_the_fourth(scan):
        calls.append(scan)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return recognise(scan)

    monkeypatch.setattr(book, "recognise", interrupted_at_the_fourth)
    with pytest.raises(KeyboardInterrupt):
        read_scan(scan, **outputs)
    assert not any(path.exists() for path in outputs.values())
    damaged, *_ = (tmp_path / "cache" / "pages").iterdir()
    damaged.write_text("{")
    notes = []
    read_scan(scan, **outputs, on_note=notes.append)
    assert (len(calls), "resuming, with 3 of 4" in notes[0]) == (6, True)
    assert [path.read_bytes() for path in outputs.values()] == unbroken
    assert not any((tmp_path / "cache" / "pages").iterdir())


def test_a_tall_image_is_read_in_strips(tmp_path, monkeypatch):
    require_rapidocr()
    rows = ROWS * 4
    drawn((740, 1800), [((40, 30 + 107 * n), row) for n, row in enumerate(rows)]).save(
        tmp_path / "a.png"
    )
    monkeypatch.setattr(recogniser, "_MOST_PIXELS_AT_ONCE", 500_000)
    monkeypatch.setattr(recogniser, "_STRIP_PIXELS", 500_000)
    assert read_scan(tmp_path / "a.png").text.split() == rows


def test_vertical_text_keeps_its_marks(tmp_path):
    require_rapidocr()
    require_that(require("PIL.features").check("raqm"), "needs Pillow with Raqm")
    rows = ["今天早上，天气很好。我们", "去图书馆借《水浒传》，", "还买了茶叶、竹器和布匹。"]
    places = [((160 - 56 * n, 50), row) for n, row in enumerate(rows)]
    drawn((250, 520), places, direction="ttb").save(tmp_path / "page.png")
    assert flat(read_scan(tmp_path / "page.png").text) == "".join(rows)


def test_a_name_that_recurs_settles_a_doubt():
    def line(text):
        reading = LineReading([[(character, 0.99)] for character in text], [0.5] * len(text))
        return RecognisedLine(np.zeros((4, 2)), reading)

    runs = RecurringRuns(cached_scorer(None))
    runs.count(RecognisedPage(1, 1, 200, 0, [line("后来王大朋回到了家里")] * 50))
    costs = [[(character, 0.0)] for character in "我去找王大朋商量"]
    costs[5] = [("明", -math.log(0.6)), ("朋", -math.log(0.4))]
    lattice = ScoredLattice(costs, "cost")
    corrector = LatticeCorrector(cost_scale=1)
    assert corrector.correct(lattice).text == "我去找王大明商量"
    assert corrector.correct(runs.favouring(lattice)).text == "我去找王大朋商量"
