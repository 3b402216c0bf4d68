"""How often real typists wrote one thing for another.

The counts ship as habits.tsv, which eval/tuning/typos.py writes. Each error is counted by itself,
and with the character before it and the one after it. So 显示 for 显式 is one row, and 示 for
式 is another.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from pinyin_lm.correction.calibration import HabitRow
from pinyin_lm.correction.confusions import LearnedConfusions, in_table
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.kinds import minimal

FILE_NAME = "habits.tsv"
_LONGEST_EDIT = 3  # characters; a longer one is a rewording
_UNSEEN_ERRORS = 3  # added to a character's own, so that one error does not make a rule


class Habit(NamedTuple):
    errors: int = 0  # times that it was written for that meaning
    occurrences: int = 0  # times that it was written at all


class Habits:
    """`table` has a `Habit` for each pair of what was written and what was meant."""

    def __init__(self, table: dict[tuple[str, str], Habit]) -> None:
        self.table = table

    @classmethod
    def of_pairs(cls, pairs: Sequence[tuple[str, str]]) -> Habits:
        """From wrong and right sentences."""
        errors: Counter[tuple[str, str]] = Counter()
        for wrong, right in dict.fromkeys(pairs):
            for edit in edits_between(wrong, right):
                if max(edit.end - edit.start, len(edit.replacement)) <= _LONGEST_EDIT:
                    errors.update(_keys_of(wrong, edit))
        text = "\n".join(dict.fromkeys(wrong for wrong, _ in pairs))
        chinese = {key: n for key, n in errors.items() if all(map(in_table, "".join(key)))}
        return cls({key: Habit(n, text.count(key[0])) for key, n in sorted(chinese.items())})

    def alone(self, text: str, edit: Edit) -> Habit:
        return self.table.get((text[edit.start : edit.end], edit.replacement), Habit())

    def in_context(self, text: str, edit: Edit) -> Habit:
        """With whichever neighbour it was seen more often."""
        _, *with_neighbours = _keys_of(text, edit)
        return max((self.table.get(key, Habit()) for key in with_neighbours), default=Habit())

    def confusions(self) -> LearnedConfusions:
        """The single characters, so that each that was seen is proposed."""
        single = {key: habit for key, habit in self.table.items() if all(map(in_table, key))}
        totals: Counter[str] = Counter()
        for (_, meant), habit in single.items():
            totals[meant] += habit.errors
        learned: dict[str, dict[str, float]] = {}
        for (written, meant), habit in single.items():
            chance = habit.errors / (totals[meant] + _UNSEEN_ERRORS)
            learned.setdefault(written, {})[meant] = chance
        return learned

    def rows(self) -> tuple[HabitRow, ...]:
        return tuple((*key, *habit) for key, habit in self.table.items())

    def with_rows(self, rows: Iterable[HabitRow]) -> Habits:
        """These and a user's own, counted together."""
        table = dict(self.table)
        for written, meant, errors, occurrences in rows:
            known = table.get((written, meant), Habit())
            table[written, meant] = Habit(known.errors + errors, known.occurrences + occurrences)
        return Habits(table)


@cache
def shipped_habits() -> Habits:
    lines = files(__package__).joinpath(FILE_NAME).read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return Habits({(written, meant): Habit(*map(int, counts)) for written, meant, *counts in rows})


def edits_between(wrong: str, right: str) -> list[Edit]:
    """The separate places where two sentences differ. A swap is one."""
    spans: list[list[int]] = []
    for step in Levenshtein.opcodes(wrong, right):
        if step.tag == "equal":
            continue
        span = [step.src_start, step.src_end, step.dest_start, step.dest_end]
        if spans:
            start, end, right_start, _ = spans[-1]
            is_swap = sorted(wrong[start : step.src_end]) == sorted(
                right[right_start : step.dest_end]
            )
            if end == step.src_start or is_swap:
                span[0], _, span[2], _ = spans.pop()
        spans.append(span)
    return [minimal(wrong, Edit(start, end, right[a:b])) for start, end, a, b in spans]


def _keys_of(text: str, edit: Edit) -> Iterator[tuple[str, str]]:
    old, new = text[edit.start : edit.end], edit.replacement
    yield old, new
    if before := text[max(edit.start - 1, 0) : edit.start]:
        yield before + old, before + new
    if after := text[edit.end : edit.end + 1]:
        yield old + after, new + after
