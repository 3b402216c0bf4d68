"""Cutting a draft into the windows that the rescorer reads, and skipping those in no doubt.

A window is one sentence, or a piece of a long one with some overlap on each side. It depends only
on its own draft, so a line's result is the same in any batch.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from pinyin_lm.rescoring.drafts import Draft, Position, Source
from pinyin_lm.rescoring.settings import RESCORING

_PRONOUNS = frozenset("他她它")
_SENTENCE_ENDS = frozenset("。！？!?\n")
_LATIN_WORD_OR_CHARACTER = re.compile(r"[A-Za-z0-9]+|\S")
_LONGEST_EARLIER = 48  # characters: the most that any kind of rescorer is shown
_LONGEST_WORD = 32  # letters; only its start becomes a token


@dataclass(frozen=True)
class WindowSettings:
    """How much is read. Each is a trade of time for errors, chosen by hand on tuning text."""

    longest: int = 64  # slots, with the overlaps; earlier text comes on top
    overlap: int = 12  # slots on each side of a piece of a long sentence
    shortest: int = 8  # slots; a shorter sentence is read with the next
    earlier: int = 32  # characters before a sentence that has a doubtful pronoun
    pronoun_doubt: float = 0.03  # the posterior of the second likeliest of 他, 她 and 它


WINDOWS = WindowSettings()


class Slot(NamedTuple):
    """One token's worth of a draft. `place` is its position, or None if it is only context."""

    candidates: Position
    place: int | None = None


class Window(NamedTuple):
    """What one row of a batch holds: text that came before, if any, and then the slots."""

    source: Source
    earlier: list[str]
    slots: list[Slot]

    @property
    def token_count(self) -> int:
        """With the tokens that start and end it, and the one that ends the earlier text."""
        return len(self.earlier) + bool(self.earlier) + len(self.slots) + 2

    def as_running_text(self) -> Window:
        """The same, with the earlier text as slots of context.

        In training, earlier text is set apart and half of it is unrelated, so an adapter learns to
        doubt it. As running text it saves a tenth more of the wrong pronouns in prose, and costs
        0.01 of CER on lines that have nothing to do with each other.
        """
        context = [Slot({text: 1.0}) for text in self.earlier]
        return Window(self.source, [], [*context, *self.slots])


def windows_of(draft: Draft, least_doubt: float = RESCORING.least_doubt) -> Iterator[Window]:
    """The windows that are worth reading. Finished text is all read, as a typo may be anywhere."""
    earlier = draft.earlier
    for sentence in _sentences(_slots_of(draft.positions)):
        for start, end in _pieces(len(sentence)):
            own = sentence[start:end]
            if draft.source == Source.TEXT or _expected_errors(own) >= least_doubt:
                before = sentence[max(start - WINDOWS.overlap, 0) : start]
                after = sentence[end : end + WINDOWS.overlap]
                slots = [*_as_context(before), *own, *_as_context(after)]
                wants_earlier = draft.source != Source.TEXT and any(map(_doubts_pronoun, own))
                so_far = earlier + _text_of(sentence[: start - len(before)][-WINDOWS.earlier :])
                context = _LATIN_WORD_OR_CHARACTER.findall(so_far[-WINDOWS.earlier :])
                yield Window(draft.source, context if wants_earlier else [], slots)
        earlier = (earlier + _text_of(sentence))[-WINDOWS.earlier :]


def followed_by(earlier: str, line: str) -> str:
    """The earlier text for the line after `line`. A line with no last mark gets a full stop."""
    full_stop = "。" if line[-1:].isalnum() else ""
    return (earlier + line + full_stop)[-_LONGEST_EARLIER:]


def _slots_of(positions: Sequence[Position]) -> list[Slot]:
    """Blanks are dropped, and the letters and digits of a word become one slot of context."""
    firsts = [next(iter(position)) for position in positions]
    slots: list[Slot] = []
    for is_word, places in groupby(range(len(firsts)), lambda place: _is_latin(firsts[place])):
        if is_word:
            word = "".join(firsts[place] for place in places)
            slots.append(Slot({word[:_LONGEST_WORD]: 1.0}))
        else:
            written = (place for place in places if firsts[place].strip() or firsts[place] == "\n")
            slots += (Slot(positions[place], place) for place in written)
    return slots


def _is_latin(text: str) -> bool:
    return text.isascii() and text.isalnum()


def _sentences(slots: list[Slot]) -> Iterator[list[Slot]]:
    sentence: list[Slot] = []
    for slot in slots:
        first = next(iter(slot.candidates))
        if first != "\n":
            sentence.append(slot)
        is_long_enough = len(sentence) >= WINDOWS.shortest
        if sentence and (first == "\n" or (first in _SENTENCE_ENDS and is_long_enough)):
            yield sentence
            sentence = []
    if sentence:
        yield sentence


def _pieces(length: int) -> list[tuple[int, int]]:
    """Spans of about equal size that cover a sentence and leave room for their overlaps."""
    if length <= WINDOWS.longest:
        return [(0, length)]
    count = -(-(length - 2 * WINDOWS.overlap) // (WINDOWS.longest - 2 * WINDOWS.overlap))
    # The first and last pieces overlap on one side only, so they take more of their own.
    inner = length - 2 * WINDOWS.overlap
    cuts = [WINDOWS.overlap + inner * number // count for number in range(1, count)]
    return list(zip([0, *cuts], [*cuts, length]))


def _expected_errors(slots: Sequence[Slot]) -> float:
    return sum(1 - next(iter(slot.candidates.values())) for slot in slots)


def _doubts_pronoun(slot: Slot) -> bool:
    if next(iter(slot.candidates)) not in _PRONOUNS:
        return False
    shares = sorted(slot.candidates.get(pronoun, 0.0) for pronoun in _PRONOUNS)
    return shares[-2] >= WINDOWS.pronoun_doubt


def _as_context(slots: Sequence[Slot]) -> list[Slot]:
    return [Slot(slot.candidates) for slot in slots]


def _text_of(slots: Sequence[Slot]) -> str:
    return "".join(next(iter(slot.candidates)) for slot in slots)
