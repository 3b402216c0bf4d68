"""Reading order, on boxes that are laid out here."""

import pytest

from pinyin_lm.lattices.layout import Line, paragraphs
from pinyin_lm.lattices.searcher import clause_scorer
from pinyin_lm.pages.order import blocks_in_order

SIZE, LEADING = 10, 15
STORY = (
    "第二天早上我们坐火车离开了北京，沿途经过许多安静的村庄和广阔的田野，大家一边欣赏窗外的"
    "风景，一边讨论这次调查的计划。到达目的地以后，当地的同志热情地接待了我们，并且详细介绍"
    "了最近几年农业生产的发展情况和目前遇到的主要困难，还带领我们参观了新建的学校和医院。"
)


def box(left, top, text, size=SIZE):
    return Line(left, top, left + size * len(text), top + size, [[(c, 0.0)] for c in text])


def column(left, top, text, width=15):
    rows = (text[start : start + width] for start in range(0, len(text), width))
    return [box(left, top + LEADING * number, row) for number, row in enumerate(rows)]


@pytest.fixture
def read(default_model):
    score = clause_scorer(None)

    def texts(*parts):
        boxes = sorted((b for part in parts for b in part), key=lambda b: (b.top, -b.left))
        return [p.text for block in blocks_in_order(boxes, score) for p in paragraphs(block)]

    return texts


def flat(texts):
    return "".join("".join(texts).split())


@pytest.mark.parametrize("columns", [2, 3])
def test_columns_under_a_title_with_a_header_and_a_footer(read, columns):
    share = -(-len(STORY) // (15 * columns)) * 15
    body = [column(170 * n, 100, STORY[n * share :][:share]) for n in range(columns)]
    title = [box(60, 60, "一次农村调查的经过", 20)]
    margins = [box(250, 0, "第三章"), box(0, 230, "12")]
    assert flat(read(title, margins, *body)) == f"第三章一次农村调查的经过{STORY}12"


def test_a_table_is_read_by_rows(read):
    rows = [("姓名", "部门", "金额"), ("张伟", "财务部", "120"), ("王芳", "市场部", "98")]
    cells = [box(90 * x, 20 * y, t) for y, row in enumerate(rows) for x, t in enumerate(row)]
    assert read(cells) == [" ".join(row) for row in rows]


def test_a_cell_that_wraps_stays_whole(read):
    first = [box(0, 0, "北京"), *column(60, 0, "负责全国各地的教育工作", 8), box(180, 0, "三人")]
    second = [
        box(0, 45, "上海"),
        *column(60, 45, "研究长江流域的经济发展", 8),
        box(180, 45, "五人"),
    ]
    assert (
        flat(read(first, second)) == "北京负责全国各地的教育工作三人上海研究长江流域的经济发展五人"
    )


def test_a_paragraph_keeps_its_context_over_wrapped_lines(read):
    found = read(column(0, 0, STORY[:35]), column(0, 45, STORY[57:90]))
    assert [text.count("\n") for text in found] == [2, 2]


def test_two_numbers_in_one_row_stay_two(read):
    assert read([box(0, 0, "12"), box(21, 0, "34")]) == ["12 34"]
