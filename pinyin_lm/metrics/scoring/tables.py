"""Scores in rows, for a terminal and for a page alike."""

from __future__ import annotations

from collections.abc import Sequence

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


def confusion_rows(score: Score, count: int) -> list[list[str]]:
    commonest = score.confusions.most_common(count)
    return [
        ["reference", "answer", "times"],
        *([shown(a), shown(b), f"{n:,}"] for (a, b), n in commonest),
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
