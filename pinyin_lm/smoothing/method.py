"""What a smoothing method is: a discount, and a way to share out what it frees."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from enum import Enum, auto
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from pinyin_lm.counts.tables import Frequencies
from pinyin_lm.files.arrays import Array
from pinyin_lm.smoothing.held_out import HeldOut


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


class Option(NamedTuple):
    """What a user may set a field of a method to."""

    default: Any
    low: float = 0
    high: float = 0
    fit: Literal["", "on request", "by default"] = ""
    sizes: tuple[int, int] | None = None  # for a list of numbers: the fewest and the most
    choices: tuple[str, ...] = ()


def option(default: Any, *limits: float, **details: Any) -> Any:
    """Declares a field of a method as an `Option`."""
    return field(default=default, metadata={"option": Option(default, *limits, **details)})  # type: ignore[arg-type]


def options_of(kind: type[Method]) -> dict[str, Option]:
    """The options of a method, by name."""
    return {each.name: each.metadata["option"] for each in fields(kind) if each.metadata}


class Guidance(NamedTuple):
    """What guides the back-off from bigrams to unigrams, and how much."""

    keys: Literal["characters", "classes"]
    weight: float  # of the unigram
    printed: bool  # the paper's formula, which does not sum to one
    scaled_by_unseen: bool = False  # as printed for Katz: the guide shares the freed mass itself


@dataclass(frozen=True)
class Method(ABC):
    """A smoothing method. `to_fit` names the options that held-out text is still to set."""

    sharing: ClassVar[Sharing] = Sharing.BACK_OFF
    uses_continuations: ClassVar[bool] = False
    to_fit: tuple[str, ...] = ()

    @property
    def guidance(self) -> Guidance | None:
        """Its guide, if it has one."""
        return None

    def solved(self, held_out: HeldOut) -> Method:
        """For a method that fits its options better than a search on perplexity would."""
        return self

    @abstractmethod
    def discount(self, order: int, frequencies: Frequencies) -> Discount | None:
        """The discount for one order, or `None` if these counts of counts cannot give it."""


def absolute_discount(amount: float) -> Discount:
    """Takes the same amount from every count."""
    return lambda block: (block.counts - amount) / block.each(block.N)
