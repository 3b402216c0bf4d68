"""The structure of books whose boxes are laid out here, and given as hOCR."""

from html import escape

import pytest
from helpers import require
from markdown_it import MarkdownIt

from pinyin_lm import InputError, read_scan

pytestmark = pytest.mark.usefixtures("default_model")
SIZE, LEADING, WIDTH = 20, 32, 15
STORY = (
    "第二天早上我们坐火车离开了北京，沿途经过许多安静的村庄和广阔的田野，大家一边欣赏窗外的"
    "风景，一边讨论这次调查的计划。到达目的地以后，当地的同志热情地接待了我们，并且详细介绍"
    "了最近几年农业生产的发展情况和目前遇到的主要困难。"
)


def box(left, top, text, size=SIZE):
    width = sum(size // 2 if character.isascii() else size for character in text)
    bbox = f"bbox {left} {top} {left + width + 6} {top + size + 6}"
    return f'<span class="ocr_line" title="{bbox}">{escape(text)}</span>'


def column(left, top, text, indent=0):
    text = "　" * indent + text
    rows = [text[start : start + WIDTH] for start in range(0, len(text), WIDTH)]
    return "".join(
        box(left + SIZE * row.count("　"), top + LEADING * n, row.strip())
        for n, row in enumerate(rows)
    )


def grid(top, rows):
    return "".join(
        box(60 + 120 * x, top + 44 * y, text)
        for y, row in enumerate(rows)
        for x, text in enumerate(row)
        if text
    )


@pytest.fixture
def read(tmp_path):
    def markdown(*pages, **options):
        blank = require("PIL.Image").new("1", (80, 100))
        blank.save(tmp_path / "scan.tif", save_all=True, append_images=[blank] * (len(pages) - 1))
        marked = (f'<div class="ocr_page" title="bbox 0 0 800 1000">{page}</div>' for page in pages)
        (tmp_path / "text.hocr").write_text("\n".join(marked), "utf-8")
        options |= {"text_from": tmp_path / "text.hocr", "markdown": True}
        return read_scan(tmp_path / "scan.tif", **options).text.rstrip().split("\n\n")

    return markdown


def test_a_paragraph_runs_over_columns_and_pages_past_their_heads(read):
    def margins(head, number):
        return box(300, 10, head, 16) + box(380, 950, f"- {number} -", 16)

    pages = [
        margins("农村调查记", 7) + column(40, 100, STORY[:43], 2) + column(420, 100, STORY[43:88]),
        margins("第三章 出发", 8) + column(40, 100, STORY[88:]) + column(40, 164, STORY[:58], 2),
        margins("农村调查记", 9) + column(40, 100, STORY[:58], 2),
        margins("第三章 出发", 10) + column(40, 100, STORY[:58], 2),
    ]
    assert read(*pages) == [STORY, *[STORY[:58]] * 3]


def test_pages_that_are_left_out_end_a_paragraph(read):
    pages = [column(40, 100, STORY[start : start + 30]) for start in (0, 30, 60)]
    assert read(*pages) == [STORY[:90]]
    assert read(*pages, pages="1,3") == [STORY[:30], STORY[60:90]]


def test_headings_have_levels_and_footnotes_end_their_section(read):
    first = box(40, 40, "农村调查的经过", 36) + box(40, 110, "出发前的准备", 26)
    first += column(40, 170, STORY[:58], 2) + box(40, 320, "①指当年的四月三日。", 15)
    second = (
        column(40, 40, STORY[58:])
        + box(40, 220, "回来以后的总结", 26)
        + box(80, 280, "大家都很满意。")
    )
    assert read(first, second) == [
        "# 农村调查的经过",
        "## 出发前的准备",
        STORY,
        "①指当年的四月三日。",
        "## 回来以后的总结",
        "大家都很满意。",
    ]


def test_a_table_keeps_its_empty_cells_and_goes_on_overleaf(read):
    head = ("姓名", "部门", "金额")
    first = grid(100, [head, ("张伟", "", "120"), ("", "市场部", "98")])
    second = grid(100, [head, ("王芳", "财务部", ""), ("合计", "", "218")])
    [table] = read(first, second)
    assert table.splitlines() == [
        "| 姓名 | 部门 | 金额 |",
        "|---|---|---|",
        "| 张伟 | | 120 |",
        "| | 市场部 | 98 |",
        "| 王芳 | 财务部 | |",
        "| 合计 | | 218 |",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "# 甲",
        "1. 甲乙",
        "- 甲",
        "> 甲",
        "甲*乙*丙",
        "[甲](b)",
        "[甲]: b",
        "<b>甲</b>",
        "甲&amp;",
        "`甲`\\",
    ],
)
def test_printed_text_is_never_markup(read, text):
    [written] = read(box(40, 100, text))
    assert MarkdownIt().render(written) == f"<p>{escape(text)}</p>\n"


def test_markdown_is_one_text(read):
    with pytest.raises(InputError, match="leave out --json"):
        read(box(40, 100, STORY[:9]), json=True)
