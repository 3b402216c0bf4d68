"""Reading pairs of wrong and right sentences, and measuring a proofreader on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from pinyin_lm.errors import at
from pinyin_lm.metrics.case_columns import CHINESE, ROWS_JUDGED, syllables_in
from pinyin_lm.metrics.cases import Case
from pinyin_lm.metrics.cer import error_rate

_HEADERS = ("wrong", "source", "src", "input", "original")


def are_pairs(lines: Sequence[str]) -> bool:
    """Whether most lines have Chinese on both sides of one tab, and no pinyin."""
    rows = [line.split("\t") for line in lines[:ROWS_JUDGED] if line.strip()]
    fitting = sum(
        len(row) == 2
        and all(map(CHINESE.search, row))
        and not any(map(syllables_in, row))
        and abs(len(row[0]) - len(row[1])) <= 1 + len(row[1]) // 4
        for row in rows
    )
    return 2 * fitting > len(rows)


def read_pairs(lines: Sequence[str], name: str) -> list[Case]:
    """The wrong sentence takes the place of a case's pinyin."""
    cases = []
    for number, line in enumerate(lines, 1):
        row = [cell.strip() for cell in line.strip().split("\t")]
        if line.strip() and row[0].lower() not in _HEADERS:
            if len(row) != 2:
                raise at(name, number, "expected wrong<TAB>right, with one tab")
            cases.append(Case(number, row[0], row[1]))
    return cases


def correction_report(cases: Sequence[Case], answers: Sequence[str]) -> dict[str, Any]:
    """Rates in percent, by sentence. A sentence is a hit only if it is made exactly right.

    In the strict `f1`, every changed sentence that is no hit is a false positive. In `lenient_f1`,
    as pycorrector counts, only a change to a right sentence is.
    """
    hits = faulty = changed = harmed = failures = 0
    for case, answer in zip(cases, answers):
        written, right = case.pinyin, case.text
        hits += written != right == answer
        faulty += written != right
        changed += written != answer
        harmed += written == right != answer
        failures += answer != right
    before = error_rate([case.text for case in cases], [case.pinyin for case in cases])
    return {
        "cer_before": before.cer,
        "f1": 200 * hits / max(faulty + changed, 1),
        "lenient_f1": 200 * hits / max(2 * hits + failures, 1),
        "right_sentences": len(cases) - faulty,
        "harmed_sentences": harmed,
    }
