"""Images and PDFs, through the real recognisers."""

import json
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import assert_refused, require, require_that, run, write
from pages.drawing import drawn, flat, require_rapidocr

import pinyin_lm
from pinyin_lm.pages import recogniser
from pinyin_lm.pages.scans import open_pages

ROWS = ["今天早上天气很好，我们一起去北", "京大学的图书馆看书。", "下午三点开会。"]
TEXT = "".join(ROWS)


@pytest.fixture(scope="module")
def image():
    require_rapidocr()
    return drawn((600, 200), [((40, 10 + 56 * n), row) for n, row in enumerate(ROWS)])


def saved(image, path, **options):
    image.save(path, **options)
    return path


def corrected(path):
    results = pinyin_lm.Corrector().correct_batch(pinyin_lm.read_lattices(path))
    return [result.text.replace(",", "，") for result in results]


def test_an_image_without_the_extra_gets_the_install_command(tmp_path, monkeypatch):
    recogniser.engine.cache_clear()
    monkeypatch.setitem(sys.modules, "rapidocr", None)
    with pytest.raises(pinyin_lm.InputError, match=r"\[ocr\].*pip install"):
        corrected(write(tmp_path / "page.png", ""))


def test_the_frames_are_probabilities_that_spell_what_rapidocr_reads(image, monkeypatch):
    monkeypatch.setattr("socket.socket.connect", lambda *_: pytest.fail("it downloads"))
    recogniser.engine.cache_clear()
    line = np.asarray(image.crop((30, 10, 540, 62)).convert("RGB"))
    frames = recogniser.frames_of(line)
    assert frames.shape[1] == len(recogniser.labels())
    assert frames.sum(1) == pytest.approx(1, abs=1e-3)
    [theirs] = recogniser.engine()(line, use_det=False, use_rec=True).txts
    assert flat(recogniser.read_line(line).text) == flat(theirs) == ROWS[0]


@pytest.mark.parametrize("degrees", [0, 90, 180, 270, 4])
def test_a_page_at_any_turn(image, tmp_path, degrees):
    turned = image.rotate(degrees, 3, expand=True, fillcolor=255)
    assert corrected(saved(turned, tmp_path / "page.png")) == ["\n".join(ROWS[:2]), ROWS[2]]


def test_vertical_text_is_read_from_the_right(image, tmp_path):
    rows = ["今天早上天气很好", "我们一起去图书馆", "下午三点开会"]
    places = [((150 - 60 * x, 20 + 35 * y), c) for x, r in enumerate(rows) for y, c in enumerate(r)]
    found = corrected(saved(drawn((220, 350), places), tmp_path / "page.png"))
    assert flat("".join(found)) == "".join(rows)


def test_a_pdf_comes_back_searchable(image, tmp_path):
    require_that(shutil.which("pdftotext"), "needs pdftotext, of Poppler")
    second = drawn((600, 200), [((40, 60), "金额120元 A&B")])
    scan = saved(image, tmp_path / "in.pdf", save_all=True, append_images=[second], resolution=200)
    pdf, hocr = tmp_path / "out.pdf", tmp_path / "out.hocr"
    done = run("ocr", scan, "--pdf", pdf, "--hocr", hocr)
    pages = [TEXT, "金额120元A&B"]
    assert [*map(flat, done.stdout.split("\f"))] == pages
    found = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, encoding="utf-8")
    assert ([*map(flat, found.stdout.split("\f"))], found.stderr) == ([*pages, ""], "")
    marked = ElementTree.parse(hocr).findall(".//*[@class='ocr_page']")
    assert [flat("".join(page.itertext())) for page in marked] == pages
    with open_pages(pdf) as written:
        shown = written.scan(0).pixels[:200, :600, 0]
    assert np.abs(shown.astype(int) - np.asarray(image)).mean() < 6


def test_a_folder_keeps_its_order_and_names_the_page_that_fails(image, tmp_path):
    (folder := tmp_path / "scans").mkdir()
    saved(image.crop((0, 120, 600, 200)), folder / "p10.png")
    whole = saved(image, folder / "p2.png").read_bytes()
    (folder / "p3.png").write_bytes(whole[:200])
    done = run("ocr", folder, "--json")
    lines = [line for row in done.stdout.splitlines() for line in json.loads(row)["lines"]]
    assert [line["file"].rpartition("p")[0][-3:] for line in lines] == ["p2."] * 3 + ["10."]
    assert (lines[2]["text"], lines[2]["page"]) == (ROWS[2], 1)
    assert lines[2]["box"] == pytest.approx([40, 130, 260, 165], abs=20)
    assert (done.returncode, "p3.png: the image is damaged" in done.stderr) == (1, True)


def test_the_report_shows_the_image_beside_a_doubt(image, tmp_path):
    blurred = image.resize((132, 44), 3).resize((600, 200), 3)
    run("ocr", saved(blurred, tmp_path / "<b>.png"), "--report", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert ('src="data:image/jpeg' in page, "&lt;b&gt;.png" in page) == (True, True)


def test_what_has_no_pages_makes_no_pdf(tmp_path):
    lattices = write(tmp_path / "in.jsonl", '{"candidates": [["北"]]}')
    assert_refused(run("ocr", lattices, "--pdf", tmp_path / "out.pdf"), "need images")
    require_rapidocr()
    broken = write(tmp_path / "in.pdf", "%PDF-1.4\n")
    assert_refused(run("ocr", broken, "--pdf", tmp_path / "out.pdf"), "damaged")
    assert not (tmp_path / "out.pdf").exists()


def test_sixteen_bit_greys_are_scaled(image, tmp_path):
    greys = np.asarray(image)
    deep = require("PIL.Image").fromarray(greys.astype(np.uint16) * 257)
    with open_pages(saved(deep, tmp_path / "page.png")) as pages:
        assert np.abs(pages.scan(0).pixels[:, :, 0].astype(int) - greys).max() <= 1


def test_a_tiff_that_lacks_its_last_page(tmp_path):
    blank = require("PIL.Image").new("L", (50, 50))
    path = saved(blank, tmp_path / "pages.tif", save_all=True, append_images=[blank])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with open_pages(path) as pages, pytest.raises(pinyin_lm.InputError, match="damaged"):
        pages.scan(pages.length - 1)


@pytest.mark.parametrize("boxes", [0, 1])
def test_tesseract(image, tmp_path, boxes):
    languages = shutil.which("tesseract") and subprocess.getoutput("tesseract --list-langs")
    require_that("chi_sim" in (languages or ""), "needs Tesseract with chi_sim")
    settings = ["-l", "chi_sim", "--psm", "6", "-c", "lstm_choice_mode=2"]
    settings += ["-c", f"hocr_char_boxes={boxes}", "hocr"]
    command = ["tesseract", saved(image, tmp_path / "page.png"), tmp_path / "page", *settings]
    subprocess.run(command, check=True, capture_output=True)
    assert corrected(tmp_path / "page.hocr") == ["\n".join(ROWS[:2]), ROWS[2]]
