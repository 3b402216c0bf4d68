"""Windows as arrays, and the arithmetic on both sides of the network.

Training and rescoring share this module, so an adapter always meets the inputs that it learnt on.
A token's input is the mean of its candidates' embeddings, weighted by their posteriors. Its output
is a vector, whose product with a candidate's embedding is that candidate's logit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array
from pinyin_lm.rescoring.drafts import Advice, ErrorKind, Position, Source
from pinyin_lm.rescoring.vocabulary import Vocabulary
from pinyin_lm.rescoring.windows import Slot, Window

# These define an adapter's inputs: a change to any needs a new version of its format.
_FLATTENING = 0.25  # the power of the posteriors in the second mean, which shows the reading
_FULL_DOUBT = 0.125  # a token that is at least this likely to be wrong is masked the most
_DECADES_OF_DOUBT = 4  # these two bring their features to between about 0 and 1
_HIGH_ENTROPY = 2


class Feature(IntEnum):
    """What the network is told about each token. One column for each `Source` follows these."""

    MASKING = 0
    DOUBT = 1
    LOG_DOUBT = 2
    ENTROPY = 3
    IS_EARLIER = 4


class Control(IntEnum):
    """What the network says about each token. One column for each `ErrorKind` follows these."""

    LOGIT_WEIGHT = 0  # how much BERT's opinion counts here
    POSTERIOR_WEIGHT = 1  # how much more or less the first pass's counts
    CHANGE = 2  # the bonus of every candidate but the first


FEATURE_COUNT = len(Feature) + len(Source)
CONTROL_COUNT = len(Control) + len(ErrorKind)


class Inputs(NamedTuple):
    """The network's inputs. Each has a row for every token of every window."""

    means: Array
    flat_means: Array
    features: Array


class Batch:
    """The tokens of some windows, end to end, and the candidates of those tokens, end to end."""

    def __init__(self, windows: Sequence[Window], vocabulary: Vocabulary) -> None:
        self.windows = windows
        numbers: list[int] = []
        posteriors: list[float] = []
        starts: list[int] = []
        is_earlier: list[bool] = []
        sources: list[int] = []

        def add_special(number: int) -> None:
            starts.append(len(numbers))
            numbers.append(number)
            posteriors.append(1.0)

        def add_position(position: Position) -> None:
            starts.append(len(numbers))
            numbers.extend(map(vocabulary.number_of, position))
            posteriors.extend(position.values())

        self._first_slot_tokens = []
        for window in windows:
            add_special(vocabulary.start)
            for text in window.earlier:
                add_position({text: 1.0})
            if window.earlier:
                add_special(vocabulary.separator)
            self._first_slot_tokens.append(len(starts))
            for slot in window.slots:
                add_position(slot.candidates)
            add_special(vocabulary.separator)
            rest = window.token_count - 1 - len(window.earlier)
            is_earlier += [False] + [True] * len(window.earlier) + [False] * rest
            sources += [window.source] * window.token_count

        self.numbers = np.array(numbers)  # each candidate's number in the vocabulary
        self.starts = np.array(starts)  # each token's first candidate
        counts = np.diff(self.starts, append=len(numbers))
        self.owners = np.repeat(np.arange(len(starts)), counts)  # each candidate's token
        self.firsts = self.starts[self.owners]  # for each candidate, the first of its token
        self._posteriors = self._normalised(np.array(posteriors, np.float32))
        log_posteriors = np.log(self._posteriors)
        self.log_odds = log_posteriors - log_posteriors[self.firsts]  # against the first
        self._is_earlier = is_earlier
        self._sources = sources

    def slots(self, number: int) -> Iterator[tuple[Slot, int]]:
        """The slots of one window that are not context, each with the number of its token."""
        numbered = enumerate(self.windows[number].slots, self._first_slot_tokens[number])
        return ((slot, token) for token, slot in numbered if slot.place is not None)

    def add_advice(self, number: int, bonuses: Array, controls: Array, advice: Advice) -> None:
        """Put the network's answer for one window into the advice for that window's draft."""
        is_text = self.windows[number].source == Source.TEXT
        for slot, token in self.slots(number):
            assert slot.place is not None
            start = self.starts[token]
            own = dict(zip(slot.candidates, bonuses[start : start + len(slot.candidates)].tolist()))
            if "" in own:
                own[""] = 0.0  # BERT has no token for there being nothing
            advice.bonuses[slot.place] = own
            if is_text:
                advice.edits[slot.place] = tuple(controls[token, len(Control) :].tolist())

    def inputs(self, embeddings: Array) -> Inputs:
        """`embeddings` has a row for each candidate."""
        flat_weights = self._normalised(self._posteriors**_FLATTENING)
        means = np.add.reduceat(embeddings * self._posteriors[:, None], self.starts)
        flat_means = np.add.reduceat(embeddings * flat_weights[:, None], self.starts)
        return Inputs(means, flat_means, self._features())

    def _normalised(self, weights: Array) -> Array:
        return weights / np.add.reduceat(weights, self.starts)[self.owners]

    def _features(self) -> Array:
        doubt = np.maximum(1 - self._posteriors[self.starts], 10.0**-_DECADES_OF_DOUBT)
        surprisals = -self._posteriors * np.log(self._posteriors)
        features = np.zeros((len(self.starts), FEATURE_COUNT), np.float32)
        features[:, Feature.MASKING] = np.minimum(doubt / _FULL_DOUBT, 1)
        features[:, Feature.DOUBT] = doubt
        features[:, Feature.LOG_DOUBT] = 1 + np.log10(doubt) / _DECADES_OF_DOUBT
        features[:, Feature.ENTROPY] = np.add.reduceat(surprisals, self.starts) / _HIGH_ENTROPY
        features[:, Feature.IS_EARLIER] = self._is_earlier
        features[np.arange(len(features)), len(Feature) + np.array(self._sources)] = 1
        return features


def candidate_bonuses(
    batch: Batch, vectors: Any, controls: Any, embeddings: Any, biases: Any, log_odds: Any
) -> Any:
    """Each candidate's bonus in nats; 0 for the first of a token.

    The arrays are all NumPy's or all PyTorch's. `vectors` and `controls` are the network's outputs,
    by token. `embeddings`, `biases` and `log_odds` are by candidate.
    """
    logits = (vectors[batch.owners] * embeddings).sum(1) + biases
    own = controls[batch.owners]
    bonuses = own[:, Control.LOGIT_WEIGHT] * (logits - logits[batch.firsts])
    bonuses = bonuses + own[:, Control.POSTERIOR_WEIGHT] * log_odds + own[:, Control.CHANGE]
    bonuses[batch.starts] = 0
    return bonuses
