"""How often a spelling recurs in a document. One that does is likelier to be meant."""

from __future__ import annotations

import math

from pinyin_lm.proofreading._occurrences import count_between
from pinyin_lm.proofreading.settings import PROOFREADING

_MOST_REPEATS = 3  # more say nothing new
_PASSAGE_REACH = 5  # characters on each side, that make a repeat a copy of the whole passage


def recurrence(text: str, place: int, middle: str) -> float:
    """Grows with the number of times that `middle` stands beside the neighbours it would have here.

    It is log(1 + n₁) / 2 + log(1 + n₂), where n₁ counts the places that share one neighbour, and n₂
    those that share two. A match of one neighbour is often chance, so it counts half.

    It is 0 if that happens nowhere else. A copy of the whole passage does not count, since it would
    repeat an error too.
    """
    end = place + len(middle)
    reach = PROOFREADING.nearby_characters
    nearby = max(place - reach, 0), place + reach

    def count_with(before: int, after: int) -> int:
        """With so many of the neighbours on each side."""
        if place < before or end + after > len(text):
            return 0
        piece = text[place - before : place] + middle + text[end : end + after]
        return count_between(text, piece, *nearby) if piece.isalpha() else 0

    with_left = count_with(1, 0)
    with_right = count_with(0, 1)
    with_one_neighbour = max(with_left, with_right)
    is_as_written = text.startswith(middle, place)
    if with_one_neighbour <= is_as_written:  # what is written always finds itself
        return 0

    # A longer piece can recur only where the shorter one does.
    with_two_neighbours = max(
        with_left and count_with(2, 0),
        with_right and count_with(0, 2),
        with_left and with_right and count_with(1, 1),
    )
    copies = 0
    if is_as_written:
        passage = text[max(place - _PASSAGE_REACH, 0) : end + _PASSAGE_REACH]
        left_part = passage[: -_PASSAGE_REACH + 1]
        right_part = passage[_PASSAGE_REACH - 1 :]
        copies = max(count_between(text, part, *nearby) for part in (left_part, right_part))

    def beyond_copies(count: int) -> float:
        return math.log1p(min(max(count - copies, 0), _MOST_REPEATS))

    return beyond_copies(with_one_neighbour) / 2 + beyond_copies(with_two_neighbours)
