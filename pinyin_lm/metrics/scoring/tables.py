"""Scores in rows, for a terminal and for a page alike."""

from __future__ import annotations

from collections.abc import Sequence

from pinyin_lm.metrics.scoring.alignment import Pair
from pinyin_lm.metrics.scoring.scores import Part, Score

NOTHING = "∅"
Named = Sequence[tuple[str, Score]]


def shown(token: str | None) -> str:
    return NOTHING if token is None else token.replace(" ", "␣")


def rate_rows(scores: Named) -> list[list[str]]:
    rows = [["", "CER %", "95% interval", "tokens", "sub", "del", "ins", "right lines %"]]
    for name, score in scores:
        bounds = "{:.2f} to {:.2f}".format(*score.interval)
        rows.append(
            [name, f"{score.cer:.2f}", bounds, *_counts(score), f"{score.sentence_accuracy:.1f}"]
        )
        for title, part in (("  Chinese", score.chinese), ("  Latin", score.latin)):
            rows.append(
                [title, "-" if part.cer is None else f"{part.cer:.2f}", "", *_counts(part), ""]
            )
    return rows


def _counts(part: Part | Score) -> list[str]:
    return [f"{n:,}" for n in (part.tokens, part.substitutions, part.deletions, part.insertions)]


def alignment_rows(pairs: list[Pair]) -> list[list[str]]:
    return [
        ["  reference", *(shown(expected) for expected, _ in pairs)],
        ["  answer", *(shown(given) for _, given in pairs)],
        ["", *(_edit_letter(expected, given) for expected, given in pairs)],
    ]


def _edit_letter(expected: str | None, given: str | None) -> str:
    if expected is None:
        return "I"
    if given is None:
        return "D"
    return "" if expected == given else "S"


def confusion_rows(score: Score, count: int) -> list[list[str]]:
    commonest = score.confusions.most_common(count)
    return [
        ["reference", "answer", "times"],
        *([shown(expected), shown(given), f"{times:,}"] for (expected, given), times in commonest),
    ]


def word_summaries(scores: Named) -> list[str]:
    """A sentence for each system, if words were listed."""

    def percent(rate: float | None) -> str:
        return "-" if rate is None else f"{rate:.2f}%"

    return [
        f"Listed words in {name}: recall {percent(words.recall)} ({words.right:,} of "
        f"{words.expected:,}), precision {percent(words.precision)} (of {words.given:,}); "
        f"CER {percent(words.cer)} within them and {percent(words.other_cer)} on the rest."
        for name, score in scores
        if (words := score.words)
    ]


def differences(scores: Named) -> list[str]:
    """A sentence for each system after the first."""
    (first, baseline), *others = scores
    found = [(name, score.against(baseline)) for name, score in others]
    return [
        (
            f"{name} less {first}: {cer:+.2f} points, "
            f"95% interval {low:+.2f} to {high:+.2f}, p = {p:.3f}"
        )
        for name, (cer, (low, high), p) in found
    ]
