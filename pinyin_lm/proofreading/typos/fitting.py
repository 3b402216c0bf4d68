"""Learning from pairs of wrong and right sentences: the truth about suspects, and `tune`."""

from __future__ import annotations

from collections.abc import Sequence

from pinyin_lm.correction.calibration import TextCalibration
from pinyin_lm.correction.confusions import TYPING
from pinyin_lm.correction.logistic import Example, fit_weights
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.documents.parser import APART
from pinyin_lm.errors import InputError
from pinyin_lm.proofreading.suggestions import DocumentErrorRate
from pinyin_lm.proofreading.typos.habits import Habits, edits_between, shipped_habits
from pinyin_lm.proofreading.typos.search import TypoSearch

Pair = tuple[str, str]  # wrong, and right

_SENTENCES_PER_DOCUMENT = 500


def right_edits(pairs: Sequence[Pair]) -> set[Edit]:
    """Of the text that has each wrong sentence on a line of its own."""
    found = set()
    offset = 0
    for wrong, right in pairs:
        for start, end, new in edits_between(wrong, right):
            found.add(Edit(offset + start, offset + end, new))
        offset += len(wrong) + len(APART)
    return found


def tune_typing(pairs: Sequence[Pair], resources: SearchResources, habits: bool) -> TextCalibration:
    """Each half of the pairs is judged with the habits of the other, as new text would be."""
    own = Habits.of_pairs(pairs)
    if not own.table:
        raise InputError("tuning needs pairs that differ by a few Chinese characters")
    middle = len(pairs) // 2
    examples = []
    for half, other_half in ((pairs[:middle], pairs[middle:]), (pairs[middle:], pairs[:middle])):
        taught = Habits.of_pairs(other_half if habits else [])
        search = TypoSearch(resources, shipped_habits().with_rows(taught.rows()))
        rate = DocumentErrorRate()
        for start in range(0, len(half), _SENTENCES_PER_DOCUMENT):
            document = half[start : start + _SENTENCES_PER_DOCUMENT]
            text = "".join(wrong + APART for wrong, _ in document)
            right = right_edits(document)
            for suspect, log_odds in search.judged(text, range(len(text)), rate):
                examples.append(Example((log_odds, 1), suspect.edit in right))
    slope, offset = fit_weights(examples, prior=TextCalibration().confidence)
    return TextCalibration(
        TYPING, confidence=(round(slope, 2), round(offset, 2)), habits=own.rows() if habits else ()
    )
