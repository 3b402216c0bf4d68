"""The parts of an open model file, for the rest of the package to read.

`Model` is the public face of a model, and holds one of these as `file`.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.container import Container
from pinyin_lm.files.reading import Path
from pinyin_lm.model._ngrams import Ngrams
from pinyin_lm.model.fields import place_of


class ModelFile(Container):
    """A part that is damaged raises `InputError` when it is first read."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        try:
            self.ngrams = Ngrams(self.sections, "main.")
        except ValueError as error:
            raise self.damaged(error) from None

    def checked_score(self, score: float) -> float:
        """The same score. Only a damaged file gives one that is not finite."""
        if not math.isfinite(score):
            raise self.damaged("a score is not a number")
        return score

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The options that the model was trained with."""
        import json

        try:
            settings = dict(json.loads(bytes(self.sections["settings"])))
            json.dumps(settings, ensure_ascii=False, allow_nan=False).encode()  # as `info` will
            return settings
        except (KeyError, ValueError, TypeError, RecursionError):
            raise self.damaged("its settings cannot be read") from None

    @property
    def is_normalised(self) -> bool:
        """Whether the probabilities after each history sum to one."""
        return "formula=printed" not in str(self.settings.get("smoothing"))

    def require_normalised(self, consequence: str) -> None:
        """`consequence` ends the message, as in "cannot be pruned"."""
        if not self.is_normalised:
            raise InputError(
                f"{self.path}: a guide as printed does not sum to one, so it {consequence}; "
                "train without formula=printed"
            )

    @property
    def network_bytes(self) -> int:
        """The size of the character model; 0 if there is none."""
        return sum(len(data) for name, data in self.sections.items() if name.startswith("network."))

    @property
    def reading_count(self) -> int:
        try:
            return place_of(self.sections, "spoken.items", "word").rows
        except ValueError as error:
            raise self.damaged(error) from None

    @cached_property
    def latin_words(self) -> dict[str, int]:
        """The Latin words of the corpus, each in its usual case, with their counts."""
        words = bytes(self.sections.get("latin.words", b"")).split()
        counts = self.sections.get("latin.counts", memoryview(b""))
        if len(counts) != 4 * len(words) or not all(word.isascii() for word in words):
            raise self.damaged("its Latin words cannot be read")
        return dict(zip(map(bytes.decode, words), counts.cast("I") if words else ()))
