"""Test sets whose pinyin and characters are on separate lines."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.files.sampling import sample
from pinyin_lm.files.tables import Row
from pinyin_lm.metrics.case_columns import CHINESE, ROWS_JUDGED, clean_cell, syllables_in
from pinyin_lm.text.utterances import begin_with_ids, is_id, split_id

_MOST = 0.8  # the share of lines that decides; by hand, so that a few may be titles or damaged
_LONGEST_ALTERNATION = 3  # THCHS-30 has the words, the syllables, and then the phones


def is_pinyin(line: str) -> bool:
    """Whether a line is pinyin alone, perhaps after an id."""
    name, rest = split_id(clean_cell(line))
    return not CHINESE.search(line) and bool(
        syllables_in(f"{name} {rest}") or (is_id(name) and syllables_in(rest))
    )


def _is_characters(line: str) -> bool:
    name, rest = split_id(clean_cell(line))
    characters = len(CHINESE.findall(line))
    return syllables_in(rest if is_id(name) else line, whole=False) < 0.7 * characters


def _filled(lines: Sequence[str]) -> list[tuple[int, str]]:
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def _mostly(answers: Sequence[bool]) -> bool:
    return sum(answers) > _MOST * len(answers)


def is_only_pinyin(lines: Sequence[str]) -> bool:
    if any(map(CHINESE.search, lines)):
        return False
    return _mostly([is_pinyin(line) for _, line in sample(_filled(lines), ROWS_JUDGED)])


def is_only_characters(lines: Sequence[str]) -> bool:
    return _mostly([_is_characters(line) for _, line in sample(_filled(lines), ROWS_JUDGED)])


def alternating_rows(lines: Sequence[str], name: str) -> list[Row]:
    """Pinyin and characters, if the lines take turns. A slip in the turns is refused."""
    filled = _filled(lines)
    start = [line for _, line in filled[:ROWS_JUDGED]]
    spoken = list(map(is_pinyin, start))
    written = list(map(_is_characters, start))
    if not any(written) or sum(spoken) < _MOST * sum(written) or not (spoken[0] or written[0]):
        return []
    if not _mostly(
        [is_written or not CHINESE.search(line) for is_written, line in zip(written, start)]
    ):
        return []
    has_phones = written[0] and len(start) > 2 and not CHINESE.search(start[2])
    step = _LONGEST_ALTERNATION if has_phones else 2
    rows = []
    for first in range(0, len(filled), step):
        (number, one), (_, other) = (*filled[first : first + 2], (0, ""))[:2]
        pinyin, text = (other, one) if written[0] else (one, other)
        if not pinyin or CHINESE.search(pinyin) or not CHINESE.search(text):
            cause = f"pinyin and characters take turns up to {excerpt(one)}, which has no partner"
            raise at(name, number, f"{cause}; add it, or remove this line")
        rows.append((number, [pinyin, text]))
    return rows


def have_ids(spoken: Sequence[str], written: Sequence[str]) -> bool:
    """Whether the lines of both files begin with ids."""
    answers = [line for _, line in _filled(written)]
    return begin_with_ids(answers) and all(is_id(split_id(line)[0]) for _, line in _filled(spoken))


def paired_rows(spoken: Sequence[str], written: Sequence[str], names: str) -> list[Row]:
    """The lines of two files, by their ids if both have ids, and otherwise in order."""
    inputs = _filled(spoken)
    answers = [line for _, line in _filled(written)]
    if have_ids(spoken, written):
        for id_, count in Counter(split_id(line)[0] for line in answers).items():
            if count > 1:
                raise InputError(f"{names}: {count:,} answers have the id {excerpt(id_)}; keep one")
        texts = dict(map(split_id, answers))
        keyed = [(number, *split_id(line)) for number, line in inputs]
        if odd := sorted(texts.keys() ^ {name for _, name, _ in keyed}):
            raise InputError(f"{names}: only one has the id {excerpt(odd[0])}; both need the same")
        return [(number, [pinyin, texts[name]]) for number, name, pinyin in keyed]
    if len(inputs) != len(answers):
        counts = f"{len(inputs):,} lines of pinyin, but {len(answers):,} answers"
        raise InputError(f"{names}: {counts}; each line needs its partner")
    return [(number, [pinyin, text]) for (number, pinyin), text in zip(inputs, answers)]
