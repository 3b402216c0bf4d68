"""Drawing results with matplotlib, which is an extra."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pinyin_lm.errors import InputError, missing_extra
from pinyin_lm.files.output import atomic_output, check_writable
from pinyin_lm.files.reading import Path

_FORMATS = (".png", ".svg", ".pdf")


def check_target(path: Path) -> None:
    """Fail now if the plot could not be drawn at the end."""
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise missing_extra("a plot", "plot") from None
    if not os.fspath(path).lower().endswith(_FORMATS):
        raise InputError(f"{os.fspath(path)}: a plot's name must end in {', '.join(_FORMATS)}")
    check_writable(path)


@contextmanager
def figure(path: Path, panels: int = 1, height: float = 3.6, **options: Any) -> Iterator[Any]:
    """Axes side by side, saved to `path` when the block ends."""
    check_target(path)
    from matplotlib.figure import Figure

    sheet = Figure(figsize=(3 + 3.2 * panels, height), layout="constrained")
    axes = sheet.subplots(1, panels, squeeze=False, **options)[0]
    for each in axes:
        each.grid(alpha=0.3)
        each.spines[["top", "right"]].set_visible(False)
    yield axes
    with atomic_output(path) as file:
        sheet.savefig(file, format=os.fspath(path).lower()[-3:], dpi=110)


def draw_methods(path: Path, rows: Sequence[tuple[str, float | None, float, float, float]]) -> None:
    """Each row is a method's name, perplexity, error rate, and the two ends of its interval."""
    with figure(path, 2, 1.2 + 0.3 * len(rows), sharey=True) as (errors, perplexities):
        for place, (_, perplexity, cer, low, high) in enumerate(rows):
            errors.plot([low, high], [place, place], "C0")
            errors.plot(cer, place, "C0o")
            if perplexity is not None:
                perplexities.plot(perplexity, place, "C1o")
        errors.set_yticks(range(len(rows)), [row[0] for row in rows])
        errors.set_ylim(len(rows) - 0.5, -0.5)
        errors.set_xlabel("character error rate, % (95% interval)")
        perplexities.set_xlabel("perplexity")
        values = [row[1] for row in rows if row[1] is not None]
        if values and max(values) > 10 * min(values):
            perplexities.set_xscale("log")
            perplexities.minorticks_off()  # their labels would overlap
            perplexities.locator_params("x", subs=(1, 3))
            perplexities.xaxis.set_major_formatter("{x:,.0f}")
