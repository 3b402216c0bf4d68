"""Scores as one HTML page that has no script and loads nothing."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from pinyin_lm.metrics.scoring.alignment import Pair
from pinyin_lm.metrics.scoring.tables import (
    Named,
    confusion_rows,
    differences,
    rate_rows,
    shown,
    word_summaries,
)

_CONFUSIONS = 30
_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>pinyin-lm: error rates</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 56rem;
       margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse }
th, td { text-align: right; padding: .2rem .7rem; border-bottom: 1px solid #eee; white-space: pre }
th:first-child, td:first-child { text-align: left }
.line { font-size: 1.2rem; line-height: 2.2 }
.line small { color: #666; font-size: .8rem; margin-right: .8rem }
ruby { background: #fde3e0; border-radius: 3px }
rt { color: #a11; font-size: .75em }
</style></head><body>
<h1>Error rates</h1>
"""


def page(scores: Named) -> Iterator[str]:
    yield _HEAD + _table(rate_rows(scores))
    yield from (
        f"<p>{escape(sentence)}</p>\n"
        for sentence in [*word_summaries(scores), *differences(scores)]
    )
    for name, score in scores:
        yield f"<h2>{escape(name)}</h2>\n"
        yield from (f"<p>{escape(line)}</p>\n" for line in score.inputs())
        for title, ids in (
            ("Missing", score.missing),
            ("Extra", score.extra),
            ("Repeated", score.repeated),
        ):
            if ids:
                yield f"<p>{title} ids: {escape(', '.join(ids))}</p>\n"
        yield f"<h3>Commonest confusions</h3>{_table(confusion_rows(score, _CONFUSIONS))}"
        yield "<h3>Lines with errors</h3><p>The answer stands above the reference.</p>\n"
        for key, pairs in score.alignments():
            text = "".join(map(_token, pairs))
            yield f'<p class="line" lang="zh"><small>{escape(key)}</small>{text}</p>\n'
    yield "</body></html>\n"


def _token(pair: Pair) -> str:
    expected, given = (escape(shown(token)) for token in pair)
    marked = expected if pair[0] == pair[1] else f"<ruby>{expected}<rt>{given}</rt></ruby>"
    return f" {marked} " if expected.isascii() else marked


def _table(rows: list[list[str]]) -> str:
    lines = (
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for row, tag in zip(rows, ["th", *["td"] * len(rows)])
    )
    return "<table>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>\n"
