"""Subtitles give the times and the text that a player would show."""

import pytest

from pinyin_lm.documents.cues import read_cues, subtitle_format
from pinyin_lm.errors import InputError

SUBRIP = (
    "\ufeff1\n00:00:01,000 --> 00:00:03,500 X1:40\n{\\an8}<i>今天</i>下午\n2024\n\n开会\n\n"
    "2\n01:02:03,004 --> 01:02:04,000\n3 < 5\n"
)
WEBVTT = (
    "WEBVTT 标题\nKind: captions\n\nSTYLE\n::cue { color: red }\n\nNOTE 注释\n第二行\n\n"
    "开场\n00:01.000\t-->\t00:03.500 align:start\n \n<v 甲>今天<00:02.000><c.a>下午</c>\n"
    "<ruby>开<rt>kāi</ruby>会 &amp; {茶}\n"
    "01:02:03.004 --> 01:02:04.000\n3 &lt; 5"
)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("text", "format", "first"),
    [(SUBRIP, "srt", "今天下午\n2024\n开会"), (WEBVTT, "vtt", "今天下午\n开会 & {茶}")],
    ids=["srt", "vtt"],
)
def test_cues(text, format, first, line_end):
    text = text.replace("\n", line_end)
    assert subtitle_format(text) == format
    cues = [(cue.start, cue.end, cue.plain_text) for cue in read_cues(text, "a")]
    assert cues == [(1, 3.5, first), (pytest.approx(3723.004), 3724, "3 < 5")]


@pytest.mark.parametrize("text", ["", "1\n你好\n", "WEBVTTX\n", "甲 --> 乙\n", "1 12:30 开会\n"])
def test_other_text_is_not_subtitles(text):
    assert subtitle_format(text) is None


@pytest.mark.parametrize(
    ("text", "line"),
    [(SUBRIP + "\n3\n00:00:05,000 --> soon\n你好\n", 13), ("你好\n" + SUBRIP, 1)],
    ids=["times", "start"],
)
def test_a_damaged_file_is_refused(text, line):
    with pytest.raises(InputError, match=f"a, line {line}:"):
        read_cues(text, "a")
