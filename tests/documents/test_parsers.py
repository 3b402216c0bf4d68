"""What each parser reads and leaves out. No model is used: every 经 that is read becomes 京."""

import json
import random
import re
import tracemalloc
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

from pinyin_lm.documents.blocks import BLOCK_CHINESE, Edit
from pinyin_lm.documents.document import Document
from pinyin_lm.documents.markdown import linked_anchors
from pinyin_lm.errors import InputError


def corrected(pieces, name="a", **options):
    blocks = filter(None, Document(pieces, name, **options).blocks())
    return "".join(
        block.edited(Edit(*found.span(), "京") for found in re.finditer("经", block.text))
        for block in blocks
    )


def assert_read(template, name="a", **options):
    """§ must be read, and ¤ must not."""
    for line_end in ("\n", "\r\n", "\r"):
        text = template.replace("¤", "经").replace("\n", line_end)
        assert corrected([text.replace("§", "经")], name, **options) == text.replace("§", "京")


def only_block(text, name="a", **options):
    [block] = Document([text], name, **options).blocks()
    return block


MARKDOWN = {
    "front matter": "---\ntitle: ¤\n\n标签: [¤]\n---\n§\n",
    "TOML front matter": "\ufeff+++\ntitle = '¤'\n+++\n§\n",
    "rules, not front matter": "---\n\n§\n\n---\n§\n",
    "front matter that never ends": "---\ntitle: §\n\n§\n",
    "fences": "````\n```\n¤\n```\n\n¤\n````\n§\n~~~ ¤\n¤\n~~~\n> ```\n> ¤\n\n§\n",
    "indented code": "§\n    §\n\n    ¤\n\n1. §\n\n   §\n\n       ¤\n>     ¤\n\n\t¤\n",
    "code spans": "`¤\n¤` § ``¤ ` ¤`` § \\`§\\` `§\n\n§`\n",
    "unclosed fence": "```\n¤\n\n§ `¤`\n",
    "unclosed HTML": "<script>\n\n§\n\n<!-- §\n\n§ `¤`\n\n<pre>\n\n§ <code>§\n\n<?\n\n§\n",
    "unclosed, and then closed": "<!--\n\n§\n\n    ¤\n\n<!-- ¤\n\n¤ -->\n§\n",
    "unclosed formula": "$$\n§\n\n§ $§\n\n$$\n¤\n$$\n",
    "HTML": '<div title="¤">\n§<code>¤</code>\n</div>\n\n§<kbd>¤</kbd><img alt="a>¤">§\n',
    "HTML code over blocks": "<div><pre>¤\n\n¤\n\n¤</pre>§</div>\n\n<style>\n¤\n\n¤\n</style>\n§",
    "no tag": "若 a<b §，c>d\n",
    "formulas": "$¤$ § $$¤$$ \\(¤\\) $ \\text{¤} $ \\[§\\]\n\n$$\n¤\n- ¤\n=\n$$\n\\[\n¤\n\\]\n§",
    "prices": "票价$5，§，另一张$10\n\n5$ § 6$\n\n$HOME§$PATH\n",
    "table": "| § | `¤` |\n|---|---|\n| § \\| § | `¤\\|¤` |\n`§ | §`\n",
    "links": '[§](¤.md "¤") ![§](<¤ a.png>) [![§](¤)](¤) [§ `¤`](a(¤)) <http://a/¤> [§] [§] (§)',
    "addresses": "http://a.cn/x_¤*¤ § [§](http://a.cn)§\n",
    "references": "[¤] [¤][] [§][¤] ![¤] [北§][无§]\n\n[¤]:\n  /¤\n  '¤'\n",
    "footnotes": "§[^¤]\n\n[^¤]: §\n\n    §\n\n        ¤\n",
    "linked headings": "[§](#1-北¤) [a](#%E4%B8%9C%E7%BB%8F)\n\n# 1. 北¤\n东¤\n===\n## 南§ #\n",
    "linked HTML heading": '<a href="#北¤">§</a>\n\n<h2>北¤</h2>\n<h2>§</h2>\n',
    "wiki links and templates": "[[¤]] {{ ¤ }} § [[1]§](¤)\n# § {#¤}\n",
    "admonition": '!!! note "§"\n\n    §\n',
    "deep list": "".join("  " * depth + "- §\n" for depth in range(30)) + "\n§\n",
}


@pytest.mark.parametrize("case", MARKDOWN)
def test_markdown(case):
    assert_read(MARKDOWN[case], "a.md")


def test_a_heading_that_another_file_links_to_stays():
    assert_read("# 北¤\n# 南§\n", "a.md", anchors=linked_anchors("[看](a.md#北经)"))


class RenderedProse(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.text, self.code_depth = "", 0
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.code_depth += tag == "code"

    def handle_endtag(self, tag):
        self.code_depth -= tag == "code"

    def handle_data(self, data):
        self.text += "" if self.code_depth else data


def test_random_markdown_is_read_as_it_is_rendered():
    """Each Chinese character is unique, so the page shows which of them are prose."""
    marks = ["\n", "\n", "\n\n", " ", "    ", "\t", "> ", "- ", "1. ", "# ", "`", "``", "*", "_"]
    marks += ["[", "]", "](", ")", "\\`", "\n===\n", "\n|-|-|\n", "|", "\n```\n码\n```\n"]
    renderer, chance = MarkdownIt().enable("table"), random.Random(1)
    for _ in range(400):
        text = "".join(chance.choice([*marks, *"码" * 10]) for _ in range(40))
        characters = map(chr, range(0x4E00, 0x4F00))
        text = "".join(next(characters) if each == "码" else each for each in text)
        fences = [token for token in renderer.parse(text) if token.type == "fence"]
        if "[[" in text or any(each.content.count("\n") != 1 for each in fences):
            continue  # a wiki link or an unclosed fence, which are not read as in CommonMark
        shown = RenderedProse(renderer.render(text)).text
        read = only_block(text, "a.md").text
        assert re.findall("[一-仿]", read) == re.findall("[一-仿]", shown), text


def test_plain_text_has_no_markup():
    assert_read("# §\n\n    §\n<!-- § --> `§` $§$ [§]: §\n```\n§ 和/§ www.a.cn/¤，§\n", "a.txt")


@pytest.mark.parametrize(
    ("name", "text", "description"),
    [
        ("a", "你好\n" * 30_000 + "```\n代码\n```\n", "Markdown"),
        ("a", "用 `代码`\n", "Markdown"),
        ("a.md.gz", "你好\n", "Markdown"),
        ("a.txt", "# 标题\n\n    正文\n", "plain text"),
        ("a.srt", "你好\n", "plain text"),
        ("a", "[ ] 待办\n", "plain text"),
        ("a", "[[2024年]] 笔记\n", "plain text"),
        ("a", '["引号"的用法]\n', "plain text"),
        ("a", "Dialogue: 你好\n", "plain text"),
        ("a", "2023 年开工\n2024 年完工\n", "plain text"),
        ("a", "录音1.wav 你好\n", "Kaldi text"),
        ("a", "s:1 你好\ns:2 再见\n", "Kaldi text"),
        ("a", "".join(f"u{n} 你好\n" for n in range(300)) + "后记\n", "plain text"),
        ("a.txt", "WEBVTT\n", "WebVTT subtitles"),
    ],
    ids=range(14),
)
def test_detection(name, text, description):
    document = Document([text], name)
    assert "".join(block.raw for block in document.blocks()) == text
    assert document.description == description


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# 标题\n\n    正文\n", "--format markdown or --format text"),
        ("".join(f"张三_{n} 你好\n" for n in range(9)) + "后记\n", "--format kaldi"),
        ("# 标题\n" + ">" * 200 + " 你好\n", "line 2: .*nested"),
        ("<alto>\n<!-- <String CONTENT='好'/>", "line 2: a comment never ends"),
        ('{"title": "你好", "entities": [{"text": "你", "start": 0}]}', "--field"),
        ("你好\n" + "a" * 4_000_001 + "\n", "line 2: longer than 4,000,000"),
    ],
    ids=range(6),
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        corrected([text])


@pytest.mark.parametrize("format", ["text", "markdown", "srt", "hocr"])
def test_the_limit_on_a_line_holds_in_every_format(format):
    with pytest.raises(InputError, match="line 2: longer than"):
        corrected(["\n", "<b> " * 1_000_000, "a\n"], format=format)


def words(*texts, key="word"):
    return [{key: text, "start": 0} for text in texts]


RESULTS = {
    "Whisper": {
        "text": " 我爱北§，南§很大",
        "segments": [
            {"text": "我爱北§，", "words": words("我", "爱北", "§，"), "tokens": [1]},
            {"text": "南§很大"},
        ],
        "word_segments": words("我爱北§", "南§"),
        "file": "北¤.wav",
    },
    "Whisper, with more in its text": {
        "text": "我爱北§天安门。这里是南§路",
        "segments": [{"text": "我爱北§天安门"}],
    },
    "Whisper, with words only": {"text": "北§", "words": words("北", "§")},
    "whisper.cpp": {
        "params": {"model": "¤"},
        "transcription": [
            {"text": "我爱北§", "tokens": words("[_BEG_]", "我", "\ufffd", "北§", key="text")}
        ],
    },
    "FunASR": [
        {"key": "北¤", "text": "北§。", "raw_text": "北 §", "sentence_info": [{"text": "北§。"}]},
        {"key": "南¤", "text": "南§"},
    ],
    "FunASR, from its server": {"text": "北§。", "stamp_sents": [{"text_seg": "北 §"}]},
    "PP-StructureV3": {
        "parsing_res_list": [
            {"block_label": "text", "block_content": "我爱北§天安门 $\\text{公式¤}$"},
            {"block_label": "formula", "block_content": "\\text{纬¤}"},
            {"block_label": "table", "block_content": '<td title="¤">南§</td>'},
        ],
        "overall_ocr_res": {"rec_texts": ["§天安门", "南§", "页眉§验", "我爱北", "纬¤"]},
        "table_res_list": [{"pred_html": "<td>南§</td>", "table_ocr_pred": {"rec_texts": ["南§"]}}],
    },
}


@pytest.mark.parametrize("escaped", [False, True])
@pytest.mark.parametrize("tool", RESULTS)
def test_a_text_and_its_repeats_stay_in_step(tool, escaped):
    text = json.dumps(RESULTS[tool], ensure_ascii=False, indent=1).replace("¤", "经")
    wrong, right = (
        json.dumps(json.loads(text.replace("§", each)), ensure_ascii=escaped) for each in "经京"
    )
    assert corrected([wrong]) == right
    document = Document([wrong], "a")
    list(document.blocks())
    assert document.description == f"JSON of {tool.partition(',')[0]}"


def test_a_repeated_text_is_read_once_with_its_confidence():
    result = {
        "parsing_res_list": [{"block_content": "北京南京"}],
        "overall_ocr_res": {"rec_texts": ["南京", "北京"], "rec_scores": [0.5, 0.9]},
    }
    block = only_block(json.dumps(result))
    assert (block.text, block.confidence(1), block.confidence(4)) == ("\n北京南京", 0.9, 0.5)


def test_a_field_is_read_at_every_depth_and_no_other_is():
    record = '{"key": "¤", "text": "北§", "raw_text": "北¤", "a": {"text": ["南§", null]}}'
    assert_read(record, field="text")
    nested = '{"body": "北京南京", "parts": [{"body": "北京"}, {"body": "南京"}]}'
    assert only_block(nested, field="body").text == "\n北京\x1f南京"


@pytest.mark.parametrize(
    ("edit", "markdown", "by_word"),
    [
        (Edit(3, 3, "的"), "我**爱的**北\n京", ["我爱的", "北京"]),
        (Edit(1, 1, "啊"), "啊我**爱**北\n京", ["啊我爱", "北京"]),
        (Edit(2, 3, ""), "我****北\n京", ["我", "北京"]),
        (Edit(2, 4, "北爱"), "我**北**爱\n京", ["我北", "爱京"]),
        (Edit(1, 2, "我们"), "我们**爱**北\n京", ["我们爱", "北京"]),
    ],
)
def test_edits_may_change_the_length(edit, markdown, by_word):
    assert only_block("我**爱**北\n京", "a.md").edited([edit]) == markdown
    block = only_block(json.dumps({"text": "我爱北京", "words": words("我爱", "北京")}))
    assert block.edited([edit]) == json.dumps({"text": "".join(by_word), "words": words(*by_word)})


def test_positions_and_counts():
    document = Document(["\ufeff# 标题\r\n\r\n- `代码` &#21271;京\r\n"], "a.md")
    [block] = document.blocks()
    places = [block.position(block.text.index(character)) for character in "京标北"]
    assert places == [(24, 3, 16), (3, 1, 3), (16, 3, 8)]
    assert (document.chinese_read, document.chinese_left_out) == (4, 2)


LONG = {
    "text": "我爱北京天安门，天安门上太阳升。\n",
    "markdown": "- 我爱北京天安门\n  天安门上`太阳`升\n",
    "srt": "1\r\n00:00:01,000 --> 00:00:03,000\r\n我爱北京天安门，天安门上太阳升\r\n\r\n",
    "json": '{"text": "我爱北京天安门，天安门上太阳升"}\n',
    "alto": "<TextLine><String CONTENT='我爱北京天安门，天安门上太阳升'/></TextLine>\n",
}


@pytest.mark.parametrize("format", LONG)
def test_blocks_do_not_depend_on_how_the_input_is_cut(format):
    text = LONG[format] * 2500

    def blocks(size):
        pieces = (text[start : start + size] for start in range(0, len(text), size))
        return [(block.raw, block.text) for block in Document(pieces, "a", format=format).blocks()]

    whole = blocks(len(text))
    assert len(whole) == 3 and "".join(raw for raw, _ in whole) == text
    assert blocks(37) == whole


def test_english_moves_no_cut():
    def counts(line):
        blocks = Document([line * 2000], "a").blocks()
        return [block.chinese_count for block in blocks if block.chinese_count]

    english = "We have already arrived, and everyone should now get off the bus.\n"
    assert counts(LONG["text"] + english) == counts(LONG["text"]) == [BLOCK_CHINESE] * 2


@pytest.mark.parametrize(
    ("format", "template"),
    [
        (None, "\n1\n00:01.000 --> 00:02.000\n§\n\n2\n00:03.000 --> 00:04.000\n§\n"),
        (None, "2024\n§\n\n§\n"),
        (None, '{"text": "§"}\n{"text": "§"}\n'),
        (
            "markdown",
            "---\na: ¤\n---\n§\n```\n¤\n\n¤\n```\n- §\n\n    §\n\n<!--\n\n¤\n-->\n$$\n¤\n$$\n§\n",
        ),
    ],
    ids=range(4),
)
def test_each_line_of_a_waiting_input_is_answered_before_the_next(format, template):
    text, answered = template.replace("¤", "经"), []

    def pieces():
        sent = ""
        for line in text.replace("§", "经").splitlines(keepends=True):
            sent += line
            yield from (line, "")
            assert len("".join(answered)) == len(sent)

    for block in filter(None, Document(pieces(), "a", format=format).blocks()):
        edits = (Edit(*found.span(), "京") for found in re.finditer("经", block.text))
        answered.append(block.edited(edits))
    assert "".join(answered) == text.replace("§", "京")


def test_a_long_file_takes_no_more_memory():
    cue = "1\n00:00:01,000 --> 00:00:03,000\n" + "我爱北京天安门" * 10 + "\n\n"
    peaks = []
    for count in (2000, 8000):
        tracemalloc.start()
        assert sum(b.chinese_count for b in Document([cue] * count, "a").blocks()) == 70 * count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]
