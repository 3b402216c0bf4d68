"""Corrections as JSON, and as one HTML page that has no script and loads nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from pinyin_lm.repair.corrector import Character, Correction
from pinyin_lm.repair.lattice import ScoredLattice

DOUBT = 0.9
_CONTEXT = 6
_SHOWN_ALTERNATIVES = 5

_HEAD = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>pinyin-lm: corrections</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 56rem;
       margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1.1rem; margin-top: 2rem; border-bottom: 1px solid #ddd }
.text p { font-size: 1.3rem; line-height: 2.1; margin: .4rem 0; white-space: pre-wrap }
a { color: inherit; text-decoration: none }
.changed { background: #d3f2d9; border-radius: 3px }
.doubtful { border-bottom: 3px dotted #c75b00 }
rt { color: #a11; font-size: .6em; text-decoration: line-through }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .25rem .6rem; border-bottom: 1px solid #eee }
tr:target { background: #fff3c4 }
small { color: #666 }
</style></head><body>
<h1>Corrections</h1>
"""


def render_report(lattices: Sequence[ScoredLattice], results: Sequence[Correction]) -> str:
    """The text with its changes and doubts marked, and a table of each."""
    text, changes, doubts = [], [], []
    line = 1
    for number, (lattice, result) in enumerate(zip(lattices, results)):
        pieces = []
        for place, character in enumerate(result.characters):
            line += lattice.line_breaks.count(place)
            changed = character.text != character.original and lattice.units == "characters"
            doubtful = character.confidence < DOUBT
            anchor = f"c{number}-{place}"
            pieces.append(_marked(character, changed, doubtful, anchor))
            if changed or doubtful:
                cells = "".join(
                    f"<td>{cell}</td>" for cell in _cells(line, result.characters, place)
                )
                if changed:
                    changes.append(f'<tr id="{anchor}">{cells}</tr>')
                if doubtful:
                    doubts.append(
                        f"<tr>{cells}</tr>" if changed else f'<tr id="{anchor}">{cells}</tr>'
                    )
        text.append(f"<p>{lattice._joined(pieces)}</p>")
        line += 1
    total = sum(len(result.text.replace("\n", "")) for result in results)
    summary = (
        f"<p>{total:,} characters: {len(changes):,} <span "
        'class="changed">changed</span>, with what '
        f"the recogniser read above them, and {len(doubts):,} "
        '<span class="doubtful">doubtful</span>, '
        f"with a confidence under {DOUBT:.0%}.</p>"
    )
    body = [summary, '<h2>Text</h2><div class="text" lang="zh-Hans">', *text, "</div>"]
    body += [*_table("Changes", changes), *_table("Doubtful characters", doubts)]
    return _HEAD + "\n".join(body) + "\n</body></html>\n"


def _shown(text: str) -> str:
    return escape(text) if text.strip() else "␣" if text else "∅"


def _marked(character: Character, changed: bool, doubtful: bool, anchor: str) -> str:
    if not changed and not (doubtful and character.text):
        return escape(character.text)
    choices = [
        (character.text, character.confidence),
        *character.alternatives[:_SHOWN_ALTERNATIVES],
    ]
    title = ", ".join(f"{_shown(text)} {confidence:.0%}" for text, confidence in choices)
    classes = " ".join(["changed"] * changed + ["doubtful"] * doubtful)
    link = f'<a class="{classes}" href="#{anchor}" title="{title}">{_shown(character.text)}</a>'
    return f"<ruby>{link}<rt>{_shown(character.original)}</rt></ruby>" if changed else link


def _cells(line: int, characters: Sequence[Character], place: int) -> Iterator[str]:
    character = characters[place]
    before = "".join(c.text for c in characters[max(place - _CONTEXT, 0) : place])
    after = "".join(c.text for c in characters[place + 1 : place + 1 + _CONTEXT])
    yield str(line)
    yield (
        f"<small>{escape(before)}</small><b>{_shown(character.text)}</b>"
        f"<small>{escape(after)}</small>"
    )
    yield _shown(character.original)
    yield f"{_shown(character.text)} <small>{character.confidence:.0%}</small>"
    others = character.alternatives[:_SHOWN_ALTERNATIVES]
    yield " ".join(f"{_shown(text)} <small>{confidence:.1%}</small>" for text, confidence in others)


def _table(title: str, rows: list[str]) -> list[str]:
    if not rows:
        return [f"<h2>{title}</h2><p>None.</p>"]
    head = "".join(
        f"<th>{name}</th>" for name in ("Line", "Context", "Read", "Chosen", "Alternatives")
    )
    return [
        f'<h2>{title}</h2><table><thead><tr>{head}</tr></thead><tbody lang="zh-Hans">',
        *rows,
        "</tbody></table>",
    ]


def as_json(result: Correction) -> dict[str, Any]:
    """One correction, for the command and the server alike."""
    return {
        "text": result.text,
        "original": result.original,
        "active_nodes": round(result.active_nodes, 2),
        "nbest": [{"text": text, "score": round(score, 4)} for text, score in result.nbest],
        "characters": [
            {
                "text": text,
                "original": original,
                "confidence": round(confidence, 4),
                "alternatives": [{"text": t, "confidence": round(c, 4)} for t, c in alternatives],
            }
            for text, original, confidence, alternatives in result.characters
        ],
    }
