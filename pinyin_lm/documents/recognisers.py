"""Where the text is in the JSON that OCR engines and speech recognisers write.

Some of them write the same text several times: whole, by segment and by word. One of these is
read, and the others are named as its repeats, which `json_text` keeps in step.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any, NamedTuple

from pinyin_lm.documents.parser import APART, LINE_END, as_confidence, chinese_in


class JsonString(str):
    """A string of a JSON file. It lies from `start` to `end`, without its quotation marks."""

    start: int
    end: int


class Line(NamedTuple):
    string: JsonString
    confidence: float | None = None


class Repeat(NamedTuple):
    """The `copies` hold the text of the `originals` again, in the same order or in any."""

    originals: Sequence[Line]
    copies: Sequence[Line]
    is_in_order: bool = True


class Result(NamedTuple):
    """The text of one page or one recording."""

    tool: str
    lines: Sequence[Line]
    repeats: Sequence[Repeat] = ()
    joint: str = LINE_END  # between its lines
    has_markup: bool = False  # HTML tables and formulas


class _OcrLayout(NamedTuple):
    """The keys of an object that is one line of a page."""

    tool: str
    text: str
    witnesses: tuple[str, ...]  # it has one of these too
    confidence: str


_OCR_LAYOUTS = (
    _OcrLayout("PaddleOCR", "transcription", ("points",), "score"),
    _OcrLayout("RapidOCR", "txt", ("box", "score"), "score"),
    _OcrLayout("EasyOCR", "text", ("boxes",), "confident"),
    _OcrLayout("Umi-OCR", "text", ("box",), "score"),
    _OcrLayout("PaddleOCR", "text", ("text_region",), "confidence"),
    _OcrLayout("PaddleOCR", "rec_text", ("rec_score",), "rec_score"),
)
# The key of a recording's list of segments, and the tool that writes it.
_SEGMENT_LISTS = {
    "segments": "Whisper",
    "chunks": "Whisper",
    "transcription": "whisper.cpp",
    "sentence_info": "FunASR",
    "sentences": "FunASR",
    "stamp_sents": "FunASR",
}
_FUNASR_KEYS = {"key", "wav_name", "raw_text", "timestamp"}
_WHISPER_KEYS = {"language", "words", "start", "usage"}
_SURE_SIGNS_OF_SPEECH = {*_SEGMENT_LISTS, "wav_name", "words"}
_TEXT_KEYS = ("text", "text_seg", "sentence", "raw_text", "text_tn", "preds")
_WORD_LISTS = ("words", "word_segments", "tokens", "chars", "timestamps")
_WORD_KEYS = ("word", "text", "char", "token")
_CODE_LABELS = ("formula", "display_formula", "inline_formula", "algorithm", "code")


def results_in(value: Any, is_nested: bool = False) -> Iterator[Result]:
    """Every recogniser's result in a JSON value, at any depth."""
    if isinstance(value, dict):
        # Within an unknown object, a bare {"text": …} could be anything.
        is_speech = not is_nested or not value.keys().isdisjoint(_SURE_SIGNS_OF_SPEECH)
        result = _layout_analysis(value) or _ocr_lines(value)
        if result := result or (_recording(value, _TEXT_KEYS) if is_speech else None):
            yield result
            return
        value, is_nested = list(value.values()), True
    match value:
        case [[[int() | float(), _], *_], [str() as text, confidence], *_]:
            yield Result("PaddleOCR", _lines([text], [confidence]))
        case [[[int() | float(), _], *_], str() as text, *rest]:
            yield Result("EasyOCR", _lines([text], rest[-1:]))
        case list():
            for inner in value:
                if isinstance(inner, (dict, list)):
                    yield from results_in(inner, is_nested)


def _lines(texts: Iterable[Any], confidences: Any = None) -> list[Line]:
    """Values that are not strings are dropped."""
    padded = chain(confidences if isinstance(confidences, list) else (), repeat(None))
    return [
        Line(text, as_confidence(confidence))
        for text, confidence in zip(texts, padded)
        if isinstance(text, JsonString)
    ]


def _items(record: Any, key: str) -> list[Any]:
    value = record.get(key) if isinstance(record, dict) else None
    return value if isinstance(value, list) else []


def _objects(record: Any, key: str) -> list[dict[str, Any]]:
    return [item for item in _items(record, key) if isinstance(item, dict)]


def _ocr_lines(record: dict[str, Any]) -> Result | None:
    if isinstance(record.get("rec_texts"), list):
        lines = _recognised_lines(record)
        words = zip(lines, _items(record, "text_word"))
        repeats = [Repeat([line], _lines(each)) for line, each in words if isinstance(each, list)]
        return Result("PaddleOCR", lines, repeats)
    for layout in _OCR_LAYOUTS:
        if layout.text in record and not record.keys().isdisjoint(layout.witnesses):
            lines = _lines([record[layout.text]], [record.get(layout.confidence)])
            return Result(layout.tool, lines)
    return None


def _recognised_lines(record: Any) -> list[Line]:
    return _lines(_items(record, "rec_texts"), _items(record, "rec_scores"))


def _layout_analysis(record: dict[str, Any]) -> Result | None:
    """PP-StructureV3 gives paragraphs in reading order, and their lines and tables again."""
    if not isinstance(record.get("parsing_res_list"), list):
        return None
    blocks = _objects(record, "parsing_res_list")
    everything = _lines(block.get("block_content") for block in blocks)
    prose = [block for block in blocks if block.get("block_label") not in _CODE_LABELS]
    tables = _objects(record, "table_res_list")
    layers = [
        _recognised_lines(record.get("overall_ocr_res")),
        _recognised_lines(record.get("text_paragraphs_ocr_res")),
        _lines(table.get("pred_html") for table in tables),
        [line for table in tables for line in _recognised_lines(table.get("table_ocr_pred"))],
        [line for seal in _objects(record, "seal_res_list") for line in _recognised_lines(seal)],
    ]
    repeats = [Repeat(everything, layer, is_in_order=False) for layer in layers]
    lines = _lines(block.get("block_content") for block in prose)
    return Result("PP-StructureV3", lines, repeats, APART, has_markup=True)


def _recording(record: dict[str, Any], text_keys: Sequence[str]) -> Result | None:
    """The segments are read where there are any, since their ends show the speaker's pauses."""
    for key, tool in _SEGMENT_LISTS.items():
        lines: list[Line] = []
        repeats: list[Repeat] = []
        for segment in _objects(record, key):
            if wordings := _wordings(segment, text_keys):
                lines += wordings[0]
                repeats += [Repeat(wordings[0], other) for other in wordings[1:]]
        if lines:
            repeats += [Repeat(lines, wording) for wording in _wordings(record, text_keys)]
            return Result(tool, lines, repeats)
    if not isinstance(record.get("text"), str):
        return None
    if not record.keys().isdisjoint(_FUNASR_KEYS):
        tool = "FunASR"
    elif len(record) == 1 or not record.keys().isdisjoint({*_WHISPER_KEYS, *_SEGMENT_LISTS}):
        tool = "Whisper"
    else:
        return None
    first, *others = _wordings(record, text_keys)
    is_segment = "start" in record  # a bare list of segments is one recording
    repeats = [Repeat(first, other) for other in others]
    return Result(tool, first, repeats, LINE_END if is_segment else APART)


def _wordings(record: dict[str, Any], text_keys: Sequence[str]) -> list[list[Line]]:
    """Each way in which a recording or a segment gives its text: whole first, then by word."""
    wordings = [_lines([record.get(key)]) for key in text_keys]
    wordings += [_lines(map(_word_text, _items(record, key))) for key in _WORD_LISTS]
    return [wording for wording in wordings if wording]


def _word_text(word: Any) -> Any:
    if isinstance(word, dict):
        return next((word[key] for key in _WORD_KEYS if key in word), None)
    return word


def results_in_field(value: Any, field: str) -> Iterator[Result]:
    """The field's text, or its list of texts, at any depth. A field that is null has no lines."""
    if not isinstance(value, (dict, list)):
        return
    children = value.values() if isinstance(value, dict) else value
    inner = [result for child in children for result in results_in_field(child, field)]
    if not isinstance(value, dict):
        yield from inner
        return
    tool = f"field {field}"
    if field == "text" and (recording := _recording(value, [field])):
        yield recording._replace(tool=tool)
        known = {line.string.start for line in _all_lines([recording])}
        for result in inner:
            if known.isdisjoint(line.string.start for line in result.lines):
                yield result
        return
    if field not in value:
        yield from inner
        return
    own = _lines(_items(value, field) or [value[field]])
    parts = [line for result in inner for line in result.lines]
    if parts and _chinese_of(parts) == _chinese_of(own):
        repeats = [each for result in inner for each in result.repeats]
        yield Result(tool, parts, [*repeats, Repeat(parts, own)])
    else:
        yield Result(tool, own, joint=APART)
        yield from inner


def _all_lines(results: Iterable[Result]) -> Iterator[Line]:
    for result in results:
        yield from result.lines
        for each in result.repeats:
            yield from each.copies


def _chinese_of(lines: Iterable[Line]) -> str:
    return chinese_in("".join(line.string for line in lines))


def is_empty_result(value: Any) -> bool:
    """Whether it is what a recogniser writes for a page with no text, or for silence."""
    if isinstance(value, list):
        return all(map(is_empty_result, value))
    if isinstance(value, dict):
        has_no_segments = any(value.get(key) == [] for key in _SEGMENT_LISTS)
        is_wrapped = "res" in value and is_empty_result(value["res"])
        is_status = "code" in value and isinstance(value.get("data", ""), str)  # Umi-OCR
        return has_no_segments or is_wrapped or is_status
    return value is None
