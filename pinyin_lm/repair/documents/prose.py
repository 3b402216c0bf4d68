"""Plain text and Markdown. Code, formulas, addresses and tags are left alone in both."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pinyin_lm.repair.documents.form import APART, JOINED, LINE_END, LINES, Form, Run

_IN_ADDRESS = r"""[^\s<>"'`，。；：！？、（）《》“”]"""
_INLINE_TAGS = "a|b|i|u|s|em|strong|span|font|mark|small|ruby|ins|del"
_MARKUP = re.compile(
    "|".join(
        [
            r"(?P<opens><!--|\$\$|<(?P<tag>code|pre|script|style|kbd|rt)\b)",
            rf"(?P<unseen>\*{{1,3}}|__|~~|\ufeff|</?(?:{_INLINE_TAGS})\b[^<>]*>|!?\[(?!\^|\[))",
            r"(?P<ticks>`+).{1,2000}?(?P=ticks)",
            r"\$[^$\s][^$]{0,300}\$",
            r"\[\[[^\[\]]*\]\]|\[\^[^\[\]]*\]|\{[{%#][^{}]*\}+",
            r"\]\((?:[^()]|\([^()]*\))*\)|\]\[[^\[\]]*\]",
            r"</?[A-Za-z][^<>]*>|(?P<cut><[A-Za-z][\w-]* +[\w-]+=[^<>]*$)",
            rf"(?:(?<![A-Za-z])[A-Za-z]{{2,9}}://|www\.|(?<![A-Za-z])[A-Z]:\\|(?<!\S)[.~]*/){_IN_ADDRESS}+",
            r"[|\t]",
        ]
    ),
    re.IGNORECASE,
)
_FENCE = re.compile(r"[\s>]*(?:[-*+] +|\d+[.)] +)?(`{3,}(?!.*`)|~{3,})")
_ITEM = re.compile(r"\s*(?:[-*+]|\d+[.)]) ")
_OPENING = re.compile(r"[\s>\ufeff]*(?P<block>#{1,6} |[-*+] |\d+[.)] )?")
_DEFINITION = re.compile(r" {0,3}\[[^^\]][^\]]*\]: ")


class Prose(Form):
    """Only in Markdown are indented lines code, and lines between dashes at the top settings."""

    def __init__(self, markdown: bool) -> None:
        super().__init__()
        self._markdown, self._is_first = markdown, True
        self._last_line: re.Pattern[str] | None = None  # of a block that is skipped
        self._closing = ""  # of a span that is
        self._after_blank, self._in_list = True, False

    def runs(self, text: str) -> Iterator[Run]:
        for found in LINES.finditer(text):
            if not found[0]:
                continue
            line = found[1]
            if self._is_skipped(line.lstrip("\ufeff")):
                self.part(APART)
                continue
            opening = _OPENING.match(line)
            assert opening
            self.part(APART if opening["block"] or line.startswith(("\u3000", "\t")) else JOINED)
            yield from self._inline(line.rstrip(), opening.end(), found.start())
            self.part(APART if line.startswith("#") else LINE_END)

    def _is_skipped(self, line: str) -> bool:
        is_first, self._is_first = self._is_first, False
        if self._last_line:
            self._last_line = None if self._last_line.fullmatch(line) else self._last_line
            return True
        if not line.strip():
            self._after_blank = True
            self._closing = "" if self._closing in ("$$", ">") else self._closing
            return True
        is_indented = line.startswith(("    ", "\t"))
        if self._markdown and is_indented and self._after_blank and not self._in_list:
            return True
        self._in_list = bool(_ITEM.match(line)) or (self._in_list and line[0] in " \t")
        self._after_blank = False
        fence = _FENCE.match(line)
        if fence and (self._markdown or fence[1][0] == "`"):
            self._last_line = re.compile(rf"[\s>]*{fence[1]}+\s*")
        elif self._markdown and is_first and line.strip() in ("---", "+++"):
            self._last_line = re.compile(r"(---|\+\+\+|\.\.\.)\s*")
        return bool(self._last_line or _DEFINITION.match(line))

    def _inline(self, line: str, done: int, offset: int) -> Iterator[Run]:
        while done < len(line):
            if self._closing:
                closed = re.compile(re.escape(self._closing), re.IGNORECASE).search(line, done)
                if not closed:
                    return
                done, self._closing = closed.end(), ""
            found = _MARKUP.search(line, done)
            end = found.start() if found else len(line)
            yield from self.with_entities(offset + done, line[done:end])
            if not found:
                return
            if found["opens"]:
                self._closing = {"<!--": "-->", "$$": "$$"}.get(found[0], f"</{found['tag']}>")
            elif found["cut"]:
                self._closing = ">"
            self.part(JOINED if found["unseen"] or found["tag"] == "rt" else APART)
            done = found.end()
