"""N-best lists as JSON Lines: an object for each utterance, or one for each hypothesis."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import Any

from pinyin_lm.errors import at
from pinyin_lm.speech.formats import rows
from pinyin_lm.speech.formats.rows import Row, parse_rank, parse_score

LIST_NAMES = ("nbest", "n_best", "hypotheses", "hyps", "alternatives")
_REFERENCE_NAMES = ("reference", "ref", "truth")
_EXAMPLE = '{"id": "u1", "nbest": [{"text": "你好", "score": -0.5}]}'


def read_json_lines(lines: Iterable[tuple[int, str]], name: str) -> Iterator[Row]:
    """An utterance with no id takes the number of its line."""
    for number, line in lines:
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        if not isinstance(record, dict):
            raise at(name, number, f"not one JSON object; give a line like {_EXAMPLE}")
        yield from _rows_of(record, name, number)


def _rows_of(record: dict[str, Any], name: str, number: int) -> Iterator[Row]:
    key = _field(record, rows.ID_NAMES, default=number)
    reference = _field(record, _REFERENCE_NAMES)
    if not isinstance(key, (str, int)) or not isinstance(reference, (str, type(None))):
        raise at(name, number, "the id and the reference must be texts")
    start = Row(name, number, _writable(str(key)), "", reference=reference and _writable(reference))
    listed = _field(record, LIST_NAMES)
    if listed is None:
        yield _hypothesis(start, record)
        return
    scores = record.get("scores", [])
    if not isinstance(listed, list) or not isinstance(scores, list):
        raise at(name, number, f"the hypotheses must be a list, as in {_EXAMPLE}")
    if scores and len(scores) != len(listed):
        raise at(name, number, f"there are {len(listed)} hypotheses but {len(scores)} scores")
    for place, entry in enumerate(listed or [""]):
        if isinstance(entry, str):
            entry = {"text": entry, "score": scores[place] if scores else None}
        elif isinstance(entry, list) and len(entry) == 2:
            entry = dict(zip(("text", "score"), entry))
        yield _hypothesis(start._replace(ends_list=place + 1 >= len(listed)), entry)


def _hypothesis(start: Row, entry: Any) -> Row:
    text = _field(entry, rows.TEXT_NAMES) if isinstance(entry, dict) else None
    if not isinstance(text, str):
        raise at(start.file, start.line, f"a hypothesis has no text; give a line like {_EXAMPLE}")
    rank = _field(entry, rows.RANK_NAMES)
    score_name = next((name for name in rows.SCORE_NAMES if entry.get(name) is not None), None)
    place = start.file, start.line
    return start._replace(
        text=_writable(text),
        rank=None if rank is None else parse_rank(str(rank), *place),
        score=None if score_name is None else parse_score(str(entry[score_name]), *place),
        score_kind=rows.KIND_OF_NAME.get(score_name or ""),
    )


def _field(record: dict[str, Any], names: tuple[str, ...], default: Any = None) -> Any:
    return next((record[name] for name in names if name in record), default)


def _writable(text: str) -> str:
    """JSON can escape half of a character, which no file can hold."""
    return text.encode(errors="replace").decode()
