"""Lists of hot words, as speech toolkits spell them.

sherpa-onnx has a word to a line, perhaps with spaces between its characters and with `:score` after
it. FunASR has a word and a whole number from 1 to 100, or else one JSON object of those.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Sequence

from pinyin_lm.errors import InputError, at
from pinyin_lm.pinyin.word_lists.rows import Listing, Row, content_lines, parse_lines, parse_number
from pinyin_lm.text.symbols import HAN

# The weight that each toolkit gives a word by default, or in its examples.
USUAL_FUNASR_WEIGHT = 20
_USUAL_SHERPA_SCORE = 1.5
_GREATEST_BOOST = 100

_SHERPA_SCORE = re.compile(r"\s+[:：]\s*(\S*)\s*$|(?<=[^\x00-\x7f])[:：]\s*([-+.\d]+)\s*$")
_SPACED_CHARACTERS = re.compile(f"[{HAN}](?: [{HAN}])+")
_GAP = re.compile(rf"(?<=[{HAN}])\s+|\s+(?=[{HAN}])")
_WITH_READING = re.compile(rf"[{HAN}]\s+[a-z]|[a-z]'[a-z']+\s")  # as a dictionary's row
_FUNASR_ROW = re.compile(r"(.+?)\s+([1-9]\d?|100)")


def parse(lines: Sequence[str], name: str) -> Listing | None:
    """None if the list is of neither kind."""
    content = [(number, line.strip()) for number, line in content_lines(lines)]
    if content and content[0][1].startswith("{"):
        return Listing("FunASR's hot words", _json_rows("\n".join(lines), name))
    if any(_SHERPA_SCORE.search(line) or _SPACED_CHARACTERS.fullmatch(line) for _, line in content):
        return Listing("sherpa-onnx's hot words", parse_lines(content, _sherpa_row))
    with_fields = [_FUNASR_ROW.fullmatch(line) for _, line in content if len(line.split()) > 1]
    if with_fields and all(row and not _WITH_READING.search(row[1]) for row in with_fields):
        return Listing("FunASR's hot words", parse_lines(content, _funasr_row))
    return None


def boost_of_weight(weight: float) -> float:
    """For a weight on FunASR's scale."""
    return _bounded(weight / USUAL_FUNASR_WEIGHT)


def _bounded(boost: float) -> float:
    return min(max(boost, 1 / _GREATEST_BOOST), _GREATEST_BOOST)


def _sherpa_row(number: int, line: str) -> Row:
    score = _SHERPA_SCORE.search(line)
    if not score:
        return Row(number, _GAP.sub("", line))
    nats = parse_number(score[1] or score[2] or "") - _USUAL_SHERPA_SCORE
    return Row(number, _GAP.sub("", line[: score.start()]), boost=_bounded(math.exp(min(nats, 50))))


def _funasr_row(number: int, line: str) -> Row:
    row = _FUNASR_ROW.fullmatch(line)
    if not row:
        return Row(number, line)
    return Row(number, _GAP.sub("", row[1]), boost=boost_of_weight(int(row[2])))


def _json_rows(text: str, name: str) -> list[Row]:
    try:
        weights = json.loads(text)
    except json.JSONDecodeError as error:
        raise at(name, error.lineno, f"not valid JSON ({error.msg}); correct it") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name}: the JSON is nested too deeply, or has a huge number") from None
    if not all(type(weight) in (int, float) and abs(weight) < 1e9 for weight in weights.values()):
        raise InputError(f'{name}: expected words with their weights, as in {{"禾砚科技": 20}}')
    return [Row(1, word, boost=boost_of_weight(weight)) for word, weight in weights.items()]
