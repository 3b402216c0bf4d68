"""What a smoothing method is: a discount, and a way to share out what it frees."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import ClassVar

import numpy as np

from pinyin_lm.counts.columns import Array
from pinyin_lm.counts.tables import Frequencies


class Sharing(Enum):
    """Where the probability that a history frees goes."""

    BACK_OFF = auto()  # to unseen words, by the lower order
    INTERPOLATE = auto()  # to all words, by the lower order
    UNIFORM = auto()  # to unseen words, evenly


@dataclass
class Histories:
    """A block of whole histories of one order.

    `counts` has an entry for each n-gram. N, T and U have one for each history.
    """

    counts: Array
    starts: Array
    predictable: int  # the size of the vocabulary, less `<s>`

    @cached_property
    def N(self) -> Array:
        """How often each history was seen."""
        return self.sum(self.counts)

    @cached_property
    def T(self) -> Array:
        """How many different words were seen after it."""
        return np.diff(self.starts)

    @cached_property
    def U(self) -> Array:
        """How many were never seen after it."""
        return self.predictable - self.T

    def sum(self, per_ngram: Array) -> Array:
        """The total of each history's n-grams."""
        return np.add.reduceat(per_ngram, self.starts[:-1], dtype=np.float64)

    def each(self, per_history: Array) -> Array:
        """Each history's value, once for each of its n-grams."""
        return np.repeat(per_history, self.T)


# Gives the probability that each seen n-gram keeps.
Discount = Callable[[Histories], Array]


@dataclass(frozen=True)
class Method(ABC):
    """A smoothing method. Its fields are the options that a user can set."""

    sharing: ClassVar[Sharing] = Sharing.BACK_OFF
    uses_continuations: ClassVar[bool] = False

    @abstractmethod
    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        """The discount for one order, or `None` if these counts of counts cannot give it."""


def absolute_discount(amount: float) -> Discount:
    """Takes the same amount from every count."""
    return lambda block: (block.counts - amount) / block.each(block.N)
