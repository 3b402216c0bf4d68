"""ALTO and hOCR. They are a stream of tags here, so no entity is expanded and nothing fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from pinyin_lm.repair.documents.form import APART, LINE_END, Form, Run, share

_TAG = re.compile(
    r"""<!--.*?(?:-->|\Z)|<(?P<closes>/?)(?:\w+:)?(?P<name>\w+)(?P<rest>(?:[^<>"']|"[^<"]*"|'[^<']*')*)>""",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r"""(?<![\w:-])([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_CONFIDENCE = re.compile(r"\bx_wconf +([\d.]+)")
_LINE_CLASSES = {"ocr_line", "ocrx_line", "ocr_header", "ocr_caption", "ocr_textfloat"}
_BLOCK_CLASSES = {"ocr_page", "ocr_carea", "ocr_par", "ocrx_block"}
_ALTERNATIVES = ("lstm_choices", "timestep", "symbol_", "choice_")  # how their ids begin
_VOID = ("br", "hr", "img", "meta", "link")
_DEEPEST = 10_000


class _Tags(Form):
    def whole(self, text: str) -> int:
        """Up to the last tag, or to a comment that is not closed."""
        end = max(text.rfind("<"), 0)
        comment = text.rfind("<!--", 0, end)
        return comment if comment >= 0 and text.find("-->", comment, end) < 0 else end


def _attributes(tag: re.Match[str]) -> dict[str, tuple[int, str]]:
    """Each value, with its place in the text."""
    found = _ATTRIBUTE.finditer(tag["rest"])
    return {a[1]: (tag.start("rest") + a.start(n), a[n]) for a in found if (n := a.lastindex)}


class Alto(_Tags):
    """The CONTENT of each String."""

    def runs(self, text: str) -> Iterator[Run]:
        for tag in _TAG.finditer(text):
            if tag["name"] == "String" and "CONTENT" in (values := _attributes(tag)):
                yield from self.with_entities(
                    *values["CONTENT"], share(values.get("WC", (0, ""))[1])
                )
            elif tag["name"] in ("TextLine", "TextBlock"):
                self.part(LINE_END if tag["name"] == "TextLine" else APART)


class _Element(NamedTuple):
    is_text: bool = False
    is_alternative: bool = False
    sureness: float | None = None


class Hocr(_Tags):
    """The text within lines and words, less the recogniser's other choices."""

    def __init__(self) -> None:
        super().__init__()
        self._open = [_Element()]

    def runs(self, text: str) -> Iterator[Run]:
        done = 0
        for tag in _TAG.finditer(text):
            yield from self._between(text, done, tag.start())
            done = tag.end()
            if tag["closes"]:
                del self._open[max(len(self._open) - 1, 1) :]
            elif tag["name"] and not (tag["rest"].endswith("/") or tag["name"].lower() in _VOID):
                self._open[_DEEPEST:] = [self._opened(tag)]
        yield from self._between(text, done, len(text))

    def _between(self, text: str, start: int, end: int) -> Iterator[Run]:
        is_text, is_alternative, sureness = self._open[-1]
        if is_text and not is_alternative:
            rest = text[start:end].lstrip()
            yield from self.with_entities(end - len(rest), rest.rstrip(), sureness)

    def _opened(self, tag: re.Match[str]) -> _Element:
        outer, values = self._open[-1], {name: v for name, (_, v) in _attributes(tag).items()}
        classes = set(values.get("class", "").split())
        if classes & (_LINE_CLASSES | _BLOCK_CLASSES):
            self.part(LINE_END if classes & _LINE_CLASSES else APART)
        confidence = _CONFIDENCE.search(values.get("title", ""))
        return _Element(
            outer.is_text or "ocrx_word" in classes or bool(classes & _LINE_CLASSES),
            outer.is_alternative
            or tag["name"] == "del"
            or values.get("id", "").startswith(_ALTERNATIVES),
            share(confidence[1], 100) if confidence else outer.sureness,
        )
