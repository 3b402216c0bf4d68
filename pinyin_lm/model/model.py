"""An open model file."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.container import Container
from pinyin_lm.files.reading import Path
from pinyin_lm.model._arrays import read_column
from pinyin_lm.model._ngrams import ModelState, Ngrams
from pinyin_lm.model.fields import place_of
from pinyin_lm.text.symbols import END, RESERVED, UNKNOWN_ID


def default_model_path() -> str:
    """Where the model that ships with the package is, installed or in a checkout."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    installed = os.path.join(package, "data", "default.plm")
    in_checkout = os.path.join(os.path.dirname(package), "data", "default.plm")
    return (
        in_checkout if not os.path.exists(installed) and os.path.exists(in_checkout) else installed
    )


class Model:
    """A model, mapped into memory. With no path it is the default one. Threads may share it."""

    def __init__(self, path: Path | None = None) -> None:
        self._file = Container(default_model_path() if path is None else path)
        try:
            self._ngrams = Ngrams(self._file.sections, "main.")
        except ValueError as error:
            raise self._file.damaged(error) from None

    def __repr__(self) -> str:
        return f"Model({self.path!r})"

    @property
    def path(self) -> str:
        """The file that was opened."""
        return self._file.path

    @property
    def order(self) -> int:
        """The length of its longest n-grams."""
        return len(self._ngrams.counts)

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """Its words, starting with `<unk>`, `<s>` and `</s>`."""
        size = self._ngrams.counts[0]
        try:
            text = str(read_column(self._file.sections, "words.points", "point"), "utf-32-le")
            starts = tuple(read_column(self._file.sections, "words.bounds", "start")[: size + 1])
        except ValueError:
            text, starts = "", ()
        # Overlapping words could take memory without bound.
        if all(start < end <= len(text) for start, end in pairwise(starts)):
            words = tuple(text[start:end] for start, end in pairwise(starts))
            if words[: len(RESERVED)] == RESERVED and len(set(words)) == size:
                return words
        raise self._file.damaged("its vocabulary cannot be read")

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and self._numbers.get(word, UNKNOWN_ID) != UNKNOWN_ID

    def state(self, bos: bool = True) -> ModelState:
        """The state at the start of a sentence or, without `bos`, the one with no history."""
        return self._ngrams.state(bos)

    def score_word(self, state: ModelState, word: str) -> tuple[float, ModelState]:
        """log10 P(word | state), and the state after the word."""
        score, _, after = self._ngrams.step(state, self._numbers.get(word, UNKNOWN_ID))
        return self._checked(score), after

    def full_scores(
        self, sentence: str | Sequence[str], bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """For each word: (log10 probability, length of the n-gram used, is unknown).

        A string is split at white space.
        """
        state = self.state(bos)
        for word in [*(sentence.split() if isinstance(sentence, str) else sentence), *[END] * eos]:
            number = self._numbers.get(word, UNKNOWN_ID)
            score, length, state = self._ngrams.step(state, number)
            yield self._checked(score), length, number == UNKNOWN_ID

    def score(self, sentence: str | Sequence[str], bos: bool = True, eos: bool = True) -> float:
        """The log10 probability of a sentence of words."""
        return sum(score for score, _, _ in self.full_scores(sentence, bos, eos))

    def perplexity(self, sentence: str | Sequence[str]) -> float:
        """The perplexity of one sentence of words, its end included."""
        scores = [score for score, _, _ in self.full_scores(sentence)]
        return 10 ** min(-sum(scores) / len(scores), 300)

    def _checked(self, score: float) -> float:
        if not math.isfinite(score):
            raise self._file.damaged("a score is not a number")
        return score

    @cached_property
    def _settings(self) -> dict[str, Any]:
        import json

        try:
            settings = dict(json.loads(bytes(self._file.sections["settings"])))
            json.dumps(settings, ensure_ascii=False, allow_nan=False).encode()  # as `info` will
            return settings
        except (KeyError, ValueError, TypeError, RecursionError):
            raise self._file.damaged("its settings cannot be read") from None

    @property
    def _is_normalised(self) -> bool:
        return "formula=printed" not in str(self._settings.get("smoothing"))

    def _require_normalised(self, consequence: str) -> None:
        if not self._is_normalised:
            raise InputError(
                f"{self.path}: a guide as printed does not sum to one, so it {consequence}; "
                "train without formula=printed"
            )

    @property
    def _network_bytes(self) -> int:
        return sum(
            len(data) for name, data in self._file.sections.items() if name.startswith("network.")
        )

    @property
    def _reading_count(self) -> int:
        try:
            return place_of(self._file.sections, "spoken.items", "word").rows
        except ValueError as error:
            raise self._file.damaged(error) from None

    @cached_property
    def _latin_words(self) -> dict[str, int]:
        """The Latin words of the corpus, each in its usual case, with their counts."""
        words = bytes(self._file.sections.get("latin.words", b"")).split()
        counts = self._file.sections.get("latin.counts", memoryview(b""))
        if len(counts) != 4 * len(words) or not all(word.isascii() for word in words):
            raise self._file.damaged("its Latin words cannot be read")
        return dict(zip(map(bytes.decode, words), counts.cast("I") if words else ()))

    def verify(self) -> None:
        """Check the whole file against its checksum. Raises `InputError` if it is damaged."""
        self._file.verify()

    def info(self) -> dict[str, Any]:
        """What `pinyin-lm info` shows."""
        return {
            "path": self.path,
            "bytes": self._file.size,
            "format_version": self._file.version,
            "order": self.order,
            "ngrams": self._ngrams.counts,
            "readings": self._reading_count,
            "latin_words": len(self._latin_words),
            "character_model_bytes": self._network_bytes,
            "settings": dict(self._settings),
        }


def as_model(model: Model | Path | None) -> Model:
    """The model, opened if it is a path. `None` is the default one."""
    return model if isinstance(model, Model) else Model(model)
