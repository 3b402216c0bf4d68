"""Counts in a file, so that new text needs no second pass over the old."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from pinyin_lm.counts.tables import MAX_ORDER
from pinyin_lm.counts.workspace import Workspace
from pinyin_lm.files.arrays import Array, array_section
from pinyin_lm.files.container import Container, Kind, Section, starts_as, write_container
from pinyin_lm.files.reading import Path
from pinyin_lm.text.symbols import END_ID, RESERVED, START_ID

COUNTS = Kind(b"PINYINCT", 1, "counts file")


def is_saved_counts(path: Path) -> bool:
    return starts_as(path, COUNTS)


def write_counts(
    path: Path,
    words: list[str],
    counts: Array,
    sample: Array,
    stream: Iterable[Array],
    settings: Mapping[str, Any],
    workspace: Workspace,
) -> int:
    """`stream` is the sorted rows of `settings["order"]`. Returns their number."""
    rows = workspace.column(np.uint32, settings["order"] + 1)
    for block in stream:
        rows.append(block)
    flat = array_section(rows)
    sections = {
        "settings": Section.of(json.dumps(settings, sort_keys=True).encode()),
        "words": Section.of("\n".join(words).encode()),
        "counts": array_section(counts, np.int64),
        "sample": array_section(sample),
        "rows": flat._replace(size=flat.size * (settings["order"] + 1)),
    }
    write_container(path, sections, COUNTS)
    return len(rows)


class SavedCounts:
    """An open counts file. `numbers` maps its words to those of the corpus that it joins."""

    def __init__(self, path: Path) -> None:
        self._file = file = Container(path, COUNTS)
        self.path = file.path
        self.damaged = file.damaged
        file.verify()
        try:
            self.settings = dict(json.loads(bytes(file.sections["settings"])))
            self.order = int(self.settings["order"])
            self.words = str(file.sections["words"], "utf-8").split("\n")
            self.counts = np.frombuffer(file.sections["counts"], np.int64)
            self.sample = np.frombuffer(file.sections["sample"], np.uint32)
            self._rows = np.frombuffer(file.sections["rows"], np.uint32).reshape(-1, self.order + 1)
        except (KeyError, ValueError, TypeError, RecursionError, OverflowError):
            raise file.damaged("a section cannot be read") from None
        if not (
            1 <= self.order <= MAX_ORDER
            and tuple(self.words[: len(RESERVED)]) == RESERVED
            and len(self.counts) == len(self.words) > self.sample.max(initial=0)
            and self.counts[END_ID] > 0 <= self.counts.min()
            and len(self._rows)
        ):
            raise file.damaged("its sections disagree")
        self.numbers = np.arange(len(self.words), dtype=np.uint32)

    def rows(self, order: int, targets: Array, size: int) -> Iterator[Array]:
        """Its rows, unsorted, cut to `order`, with the corpus's word n renamed `targets[n]`."""
        renamed = targets[self.numbers]
        for start in range(0, len(self._rows), size):
            stored = self._rows[start : start + size]
            if (
                stored[:, :-1].max() >= len(renamed)
                or not stored[:, -1].all()
                or START_ID in stored[:, -2]
            ):
                raise self._file.damaged("an n-gram makes no sense")
            rows = np.empty((len(stored), order + 1), np.uint32)
            for column, source in enumerate([*range(order - 1), -2]):
                rows[:, column] = renamed[stored[:, source]]
            rows[:, -1] = stored[:, -1]
            self._file.release()
            yield rows
