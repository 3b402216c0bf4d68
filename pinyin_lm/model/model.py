"""`Model`, the public class for an open model, with queries that follow KenLM's."""

from __future__ import annotations

import os
import re
from array import array
from collections.abc import Iterator, Sequence
from functools import cached_property
from heapq import nlargest
from itertools import pairwise
from typing import Any

from pinyin_lm.files.reading import Path
from pinyin_lm.model._arrays import read_column
from pinyin_lm.model._ngrams import ModelState
from pinyin_lm.model.file import ModelFile
from pinyin_lm.text.symbols import END, HAN, RESERVED, UNKNOWN_ID, UNWRITTEN


def data_path(name: str) -> str:
    """Where a file that ships with the package is, installed or in a checkout."""
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    installed = os.path.join(package, "data", name)
    in_checkout = os.path.join(os.path.dirname(package), "data", name)
    if not os.path.exists(installed) and os.path.exists(in_checkout):
        return in_checkout
    return installed


def default_model_path() -> str:
    """Where the default model is."""
    return data_path("default.plm")


class Model:
    """A model, mapped into memory. With no path it is the default one. Threads may share it."""

    def __init__(self, path: Path | None = None) -> None:
        # For the package's own use. It is no part of the public interface.
        self.file = ModelFile(default_model_path() if path is None else path)
        self._location = None if path is None else os.path.abspath(path)

    def __reduce__(self) -> tuple[type[Model], tuple[str | None]]:
        """A pickle holds only the path, so a worker process maps the same file."""
        return type(self), (self._location,)

    def __repr__(self) -> str:
        return f"Model({self.path!r})"

    @property
    def path(self) -> str:
        """The file that was opened."""
        return self.file.path

    @property
    def order(self) -> int:
        """The length of its longest n-grams."""
        return len(self.file.ngrams.counts)

    @cached_property
    def vocabulary(self) -> tuple[str, ...]:
        """Its words, starting with `<unk>`, `<s>` and `</s>`."""
        size = self.file.ngrams.counts[0]
        try:
            text = str(read_column(self.file.sections, "words.points", "point"), "utf-32-le")
            starts = tuple(read_column(self.file.sections, "words.bounds", "start")[: size + 1])
        except ValueError:
            text, starts = "", ()
        # Overlapping words could take memory without bound.
        if all(start < end <= len(text) for start, end in pairwise(starts)):
            words = tuple(text[start:end] for start, end in pairwise(starts))
            if words[: len(RESERVED)] == RESERVED and len(set(words)) == size:
                return words
        raise self.file.damaged("its vocabulary cannot be read")

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and self._numbers.get(word, UNKNOWN_ID) != UNKNOWN_ID

    def state(self, bos: bool = True) -> ModelState:
        """The state at the start of a sentence or, without `bos`, the one with no history."""
        return self.file.ngrams.state(bos)

    def score_word(self, state: ModelState, word: str) -> tuple[float, ModelState]:
        """log10 P(word | state), and the state after the word."""
        score, _, after = self.file.ngrams.step(state, self._numbers.get(word, UNKNOWN_ID))
        return self.file.checked_score(score), after

    def full_scores(
        self, sentence: str | Sequence[str], bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """For each word: (log10 probability, length of the n-gram used, is unknown).

        A string is split at white space. One with no space that is no word is segmented, and a mark
        that the model lacks then ends a sentence, as in training.
        """
        words, was_cut = self._words_of(sentence)
        state = self.state(bos)
        for word in [*words, *[END] * eos]:
            number = self._numbers.get(word, UNKNOWN_ID)
            score, length, state = self.file.ngrams.step(state, number)
            yield self.file.checked_score(score), length, number == UNKNOWN_ID
            if was_cut and word == END:
                state = self.state()

    def _words_of(self, sentence: str | Sequence[str]) -> tuple[Sequence[str], bool]:
        """And whether it had to be segmented."""
        if not isinstance(sentence, str):
            return sentence, False
        words = sentence.split()
        if len(words) != 1 or words[0] in self._numbers or not re.search(f"[{HAN}]", sentence):
            return words, False
        from pinyin_lm.text.cutting import words_of  # slow to load

        return words_of(words[0], self._cost_of), True

    def _cost_of(self, word: str) -> float | None:
        if word not in self._numbers:
            return None
        return -self.file.ngrams.step(self.state(bos=False), self._numbers[word])[0]

    def next_words(
        self, context: str | Sequence[str] | ModelState = (), limit: int = 10
    ) -> list[tuple[str, float]]:
        """The likeliest words after a state or the start of a sentence, with log10 probabilities.

        Tokens that are no text, such as `</s>` and `<num>`, are left out.
        """
        if isinstance(context, ModelState):
            state = context
        else:
            state = self.state()
            for word in self._words_of(context)[0]:
                state = self.state() if word == END else self.score_word(state, word)[1]
            if isinstance(context, str) and context.rstrip().endswith(tuple("，。？！；：")):
                state = state if context.rstrip()[-1] in self else self.state()
        words = self.vocabulary
        scores = array("f", bytes(4 * len(words)))
        self.file.ngrams.score_all(state, scores)
        best = nlargest(limit + len(UNWRITTEN), range(len(words)), key=scores.__getitem__)
        found = [(words[n], self.file.checked_score(scores[n])) for n in best]
        return [pair for pair in found if pair[0] not in UNWRITTEN][: max(limit, 0)]

    def score(self, sentence: str | Sequence[str], bos: bool = True, eos: bool = True) -> float:
        """The log10 probability of a sentence, read as `full_scores` reads it."""
        return sum(score for score, _, _ in self.full_scores(sentence, bos, eos))

    def perplexity(self, sentence: str | Sequence[str]) -> float:
        """The perplexity of one sentence of words, its end included."""
        scores = [score for score, _, _ in self.full_scores(sentence)]
        return 10 ** min(-sum(scores) / len(scores), 300)

    def verify(self) -> None:
        """Check the whole file against its checksum. Raises `InputError` if it is damaged."""
        self.file.verify()

    def info(self) -> dict[str, Any]:
        """What `pinyin-lm info` shows."""
        return {
            "path": self.path,
            "bytes": self.file.size,
            "format_version": self.file.version,
            "order": self.order,
            "ngrams": self.file.ngrams.counts,
            "readings": self.file.reading_count,
            "latin_words": len(self.file.latin_words),
            "character_model_bytes": self.file.network_bytes,
            "settings": dict(self.file.settings),
        }


def as_model(model: Model | Path | None) -> Model:
    """The model, opened if it is a path. `None` is the default one."""
    return model if isinstance(model, Model) else Model(model)
