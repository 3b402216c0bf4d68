"""The text layer, as three viewers and qpdf see it."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from helpers import FIXTURES, require, require_that
from pages.drawing import drawn, require_rapidocr

from pinyin_lm import InputError, InputWarning, read_scan
from pinyin_lm.pages.scans import open_pages

BOOK = FIXTURES / "book.pdf"
PHRASE = "北京大学的图书馆"


@pytest.fixture(autouse=True)
def pikepdf(default_model):
    require_rapidocr()
    return require("pikepdf")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    require_rapidocr()
    folder = tmp_path_factory.mktemp("book")
    pdf, hocr = folder / "book.pdf", folder / "book.hocr"
    return read_scan(BOOK, pdf=pdf, hocr=hocr, markdown=True).text, pdf, hocr


def output_of(*command):
    require_that(shutil.which(command[0]), f"needs {command[0]}")
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


def text_in(pdf):
    return output_of("pdftotext", pdf, "-")


def test_the_book_as_markdown(made):
    assert made[0] == (FIXTURES / "book.md").read_text("utf-8")


def test_the_book_keeps_all_that_it_had(made, pikepdf):
    def parts(path):
        with pikepdf.open(path) as pdf, pdf.open_outline() as outline:
            images = [x.read_raw_bytes() for p in pdf.pages for x in p.Resources.XObject.values()]
            notes = [str(x.get("/Contents")) for page in pdf.pages for x in page.get("/Annots", [])]
            return images, notes, [item.title for item in outline.root], str(pdf.docinfo.Title)

    assert all(parts(BOOK))
    assert parts(made[1]) == parts(BOOK)
    assert made[1].stat().st_size - BOOK.stat().st_size < 2 * 30_000
    assert "No syntax or stream encoding errors" in output_of("qpdf", "--check", made[1])


def test_no_second_layer(made, tmp_path):
    notes = []
    read_scan(made[1], pdf=tmp_path / "again.pdf", on_note=notes.append)
    assert text_in(tmp_path / "again.pdf") == text_in(made[1])
    assert "Pages that had text already, and were given no more: 2." in notes


@pytest.mark.parametrize("was_searchable", [False, True])
def test_corrected_hocr_becomes_the_layer(made, tmp_path, was_searchable):
    _, pdf, hocr = made
    corrected = tmp_path / "corrected.hocr"
    corrected.write_text(hocr.read_text("utf-8").replace("茶馆门口", "茶舘门囗"), "utf-8")
    read_scan(pdf if was_searchable else BOOK, pdf=tmp_path / "new.pdf", text_from=corrected)
    expected = text_in(pdf).replace("茶馆门口", "茶舘门囗")
    assert sorted(text_in(tmp_path / "new.pdf").split()) == sorted(expected.split())


def test_chosen_pages_keep_their_places(tmp_path):
    read_scan(BOOK, hocr=tmp_path / "second.hocr", pages="2")
    read_scan(BOOK, pdf=tmp_path / "new.pdf", text_from=tmp_path / "second.hocr")
    first, second, _ = text_in(tmp_path / "new.pdf").split("\f")
    assert (first, "茶馆门口" in second) == ("", True)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bbox 0 0 945 667", "bbox 0 0 667 945", "line 11: this page is not the shape of"),
        ("bbox 0 0 945 667", "", "the page has no bbox"),
        ("ppageno 1", "ppageno one", "ppageno needs 1 number"),
    ],
)
def test_hocr_that_does_not_fit(made, tmp_path, old, new, message):
    spoilt = tmp_path / "spoilt.hocr"
    spoilt.write_text(made[2].read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=message):
        read_scan(BOOK, pdf=tmp_path / "new.pdf", text_from=spoilt)
    assert not (tmp_path / "new.pdf").exists()


def by_poppler(path):
    page = output_of("pdftotext", "-cropbox", "-bbox", path, "-")
    return list(map(float, re.findall(r"[\d.]+", re.search(f"<word (.*)>{PHRASE}<", page)[1])))


def by_mupdf(path):
    with require("pymupdf").open(path) as document:
        [found] = document[0].search_for(PHRASE)
        return list(found * document[0].rotation_matrix)


def by_pdfium(path):
    pdfium = require("pypdfium2")
    with pdfium.PdfDocument(path) as document:
        page = document[0]
        text = page.get_textpage()
        assert text.count_rects(*text.search(PHRASE).get_next()) == 1
        left, bottom, right, top = text.get_rect(0)
        to_shown = page.render(1).get_posconv(page).to_bitmap
        across, down = zip(to_shown(left, bottom), to_shown(right, top))
        return [min(across), min(down), max(across), max(down)]


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_viewers_find_a_phrase_at_its_place(tmp_path, pikepdf, rotation):
    """The scan lies on its side, and the page's rotation and crop box set that right."""
    scan, searchable = tmp_path / "scan.pdf", tmp_path / "searchable.pdf"
    drawn((600, 300), [((100, 90), PHRASE)]).rotate(rotation, expand=True).save(
        scan, resolution=200
    )
    with pikepdf.open(scan, allow_overwriting_input=True) as pdf:
        _, _, width, height = pdf.pages[0].MediaBox
        pdf.pages[0].CropBox = [10, 5, width - 20, height - 15]
        pdf.pages[0].Rotate = rotation
        pdf.save()
    read_scan(scan, pdf=searchable)
    with open_pages(searchable) as pages:
        down, across = np.nonzero(pages.scan(0).pixels[:, :, 0] < 128)
    ink = np.array([across.min(), down.min(), across.max(), down.max()]) * 72 / 200
    for viewer in (by_poppler, by_mupdf, by_pdfium):
        assert viewer(searchable) == pytest.approx(ink, abs=5), viewer.__name__
    assert "No syntax or stream encoding errors" in output_of("qpdf", "--check", searchable)


def test_images_lose_nothing(tmp_path, pikepdf):
    grey = drawn((400, 100), [((40, 20), PHRASE)])
    coloured = require("PIL.Image").merge("RGB", (grey, grey, grey.point(lambda value: value // 2)))
    images = {"1.jpg": grey, "2.png": grey, "3.png": coloured, "4.tif": grey.convert("1", dither=0)}
    for name, image in images.items():
        image.save(tmp_path / name)
    read_scan([tmp_path / name for name in images], pdf=tmp_path / "all.pdf")
    with pikepdf.open(tmp_path / "all.pdf") as pdf:
        first, *others = (page.Resources.XObject.I for page in pdf.pages)
        assert first.read_raw_bytes() == (tmp_path / "1.jpg").read_bytes()
        assert [x.read_bytes() for x in others] == [x.tobytes() for x in [*images.values()][1:]]
    assert text_in(tmp_path / "all.pdf").count(PHRASE) == 4


def test_joining_files_says_what_is_lost(tmp_path):
    drawn((400, 100), [((40, 20), PHRASE)]).save(tmp_path / "cover.png")
    with pytest.warns(InputWarning, match="loses its title and bookmarks"):
        read_scan([tmp_path / "cover.png", BOOK], pdf=tmp_path / "all.pdf")
    cover, first, _, _ = text_in(tmp_path / "all.pdf").split("\f")
    assert (cover.strip(), "第一章" in first) == (PHRASE, True)
