"""Taking the Chinese out of a document's prose, so that English beside it changes nothing.

Lines with no Chinese and sentences in another language are dropped before the proofreader sees the
text, since they would part its sentences and push its context out of reach. A Latin word inside a
Chinese sentence stays: it is part of that sentence.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator

from pinyin_lm.documents.blocks import Block
from pinyin_lm.documents.parser import APART, CHINESE, JOINED, LINE_END, WRAP
from pinyin_lm.text.symbols import HAN

_CHINESE_MARKS = "\u3001-\u303f\uff01-\uff0f\uff1a-\uff1f"
_LATIN_OR_SPACE = re.compile("[A-Za-z ]+")
_OTHER_RUN = re.compile(f"[^{HAN}{_CHINESE_MARKS}]+")
_LINE = re.compile(f"[^{APART}{LINE_END}{WRAP}]+")
_LETTER = re.compile(r"[^\W\d_]")
_OTHER_WORD = f"[^{HAN}{_CHINESE_MARKS}\\s]+"
_OPENING_QUOTES = "“‘"
_CLOSING_QUOTES = "”’"
_CHINESE_SENTENCE_ENDS = "。！？"
_FOREIGN_SENTENCE_END = re.compile(r"""[.!?]["'”’)]*\s*\Z""")
_WORDS_OF_A_SENTENCE = 4  # chosen by hand: names such as "Visual Studio Code" have fewer
# Whatever `_is_foreign_sentence` accepts has one of these: several words, or a sentence's two ends.
_SEVERAL_WORDS = re.compile(f"\\s{_OTHER_WORD}(?:\\s+{_OTHER_WORD}){{{_WORDS_OF_A_SENTENCE - 2}}}")
_WHOLE_SENTENCE = re.compile(f"[{_CHINESE_SENTENCE_ENDS}]{_OTHER_RUN.pattern}(?:(?<=[.!?])|\\Z)")


class ChineseText:
    """`text` is what is left of some prose. The methods translate places between the two."""

    def __init__(self, prose: str) -> None:
        # Where each piece that was kept starts, in the prose and in the text.
        self._prose_starts: list[int] = []
        self._text_starts: list[int] = []
        self._lengths: list[int] = []
        parts: list[str] = []
        length = 0
        for joint, start, end in _kept_pieces(prose):
            parts += joint, prose[start:end]
            self._prose_starts.append(start)
            self._text_starts.append(length + len(joint))
            self._lengths.append(end - start)
            length += len(joint) + end - start
        # A block judges which line ends only wrap, now that the lines have other neighbours.
        self.text = Block.of_text("".join(parts)).text

    def place_in_prose(self, place: int) -> int:
        """Of a Chinese character of `text`."""
        piece = bisect_right(self._text_starts, place) - 1
        return self._prose_starts[piece] + place - self._text_starts[piece]

    def place_in_text(self, place: int) -> int:
        """Of a place in the prose. One that was dropped goes to the end of the text before it."""
        piece = bisect_right(self._prose_starts, place) - 1
        if piece < 0:
            return 0
        within = min(place - self._prose_starts[piece], self._lengths[piece])
        return self._text_starts[piece] + within


def chinese_length(text: str) -> int:
    """Without Latin words and spaces. Marks and digits count, whether they are wide or narrow."""
    return len(_LATIN_OR_SPACE.sub("", text))


def _kept_pieces(prose: str) -> Iterator[tuple[str, int, int]]:
    """The joint before each piece that stays, and its start and end."""
    previous_end = None
    for line in _LINE.finditer(prose):
        if not CHINESE.search(line[0]):
            continue
        is_apart = previous_end is None or APART in prose[previous_end : line.start()]
        joint = APART if is_apart else LINE_END
        line_start, previous_end = line.span()
        if not (_SEVERAL_WORDS.search(line[0]) or _WHOLE_SENTENCE.search("。" + line[0])):
            yield joint, line_start, previous_end
            continue
        for start, end in _between_foreign_sentences(line[0]):
            if start < end:
                yield joint, line_start + start, line_start + end
                joint = JOINED


def _between_foreign_sentences(line: str) -> Iterator[tuple[int, int]]:
    kept_from = 0
    for run in _OTHER_RUN.finditer(line):
        # Quotation marks at its two ends belong to the Chinese beside it.
        start = run.end() - len(run[0].lstrip(_CLOSING_QUOTES))
        end = run.start() + len(run[0].rstrip(_OPENING_QUOTES))
        before = line[max(run.start() - 1, 0) : run.start()]
        starts_sentence = not before or before in _CHINESE_SENTENCE_ENDS
        if _is_foreign_sentence(line[start:end], starts_sentence, ends_line=end == len(line)):
            yield kept_from, start
            kept_from = end
    yield kept_from, len(line)


def _is_foreign_sentence(run: str, starts_sentence: bool, ends_line: bool) -> bool:
    """Whether a run with no Chinese stands by itself, and is no part of a Chinese sentence."""
    if not _LETTER.search(run):
        return False
    ends_sentence = ends_line or bool(_FOREIGN_SENTENCE_END.search(run))
    if starts_sentence and ends_sentence:
        return True
    return (starts_sentence or ends_sentence) and len(run.split()) >= _WORDS_OF_A_SENTENCE
