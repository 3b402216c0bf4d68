"""What is known for and against one change. `judging` weighs it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import chain
from statistics import fmean
from typing import NamedTuple, cast

from rapidfuzz.distance import OSA

from pinyin_lm.correction._confusions import Confusions
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.kinds import SUBSTITUTIONS, Kind
from pinyin_lm.proofreading.settings import PROOFREADING
from pinyin_lm.proofreading.typos._slips import SlipFinder
from pinyin_lm.proofreading.typos.habits import Habits
from pinyin_lm.proofreading.typos.settings import TYPOS
from pinyin_lm.proofreading.typos.spellings import GAP, Spellings, Term

_RAREST_WORD = 8.0  # the unigram cost of any text that is no word
_LONGEST_WORD = 4  # characters; a longer one says no more
_LONGEST_DOCUMENT = 25_000  # characters; the judge was fitted to none longer
_NEAR = 2  # characters after a change, that it makes more or less surprising
_SURROUNDINGS = 8  # characters on each side


class Decoding(NamedTuple):
    """By the whole model, which decodes the text around the change both ways."""

    gain: float
    is_decoded: bool  # the best path through the lattice of all changes has it
    old_is_name: bool
    new_is_name: bool
    old_word_length: int  # of the longest word that reaches into it
    new_word_length: int


class Fluency(NamedTuple):
    """By the character model. A surprise is a score, negated."""

    lift: float
    greatest_old_surprise: float
    mean_new_surprise: float
    mean_surprise_around: float  # where all is strange, the model is not to be trusted


class Likeness(NamedTuple):
    """How easily one is typed for the other. All are 0 unless characters replace characters."""

    cost: float = 0.0  # by the shipped table of confusions
    cost_with_habits: float = 0.0
    sounds_same: bool = False
    is_one_key_off: bool = False
    has_same_initials: bool = False


class Rarity(NamedTuple):
    """Unigram costs. Those of words are 0 for a single character."""

    old_characters: float
    new_characters: float
    old_word: float
    new_word: float
    reduplication: float  # of the two halves of a repeat as one word, such as 慢慢


class Usage(NamedTuple):
    """How often the rest of the document has the runs that cover one spelling, as logarithms."""

    rarest_pair: float
    commonest_pair: float
    commonest_triple: float
    commonest_four: float
    alone: float


class Precedent(NamedTuple):
    """From `Habits`: how often real typists made this very error."""

    errors: float
    rate: float
    errors_in_context: float
    rate_in_context: float


class Setting(NamedTuple):
    latin_neighbours: int  # the model sees no more of such a word than that it is one
    starts_run: bool  # of Chinese characters
    ends_run: bool
    length: int
    document_size: float  # a logarithm; in a short document, a count of 0 says little


class Evidence(NamedTuple):
    kind: Kind
    term: Term | None  # the usual spelling that it would restore
    decoding: Decoding
    fluency: Fluency
    likeness: Likeness
    rarity: Rarity
    old_usage: Usage
    new_usage: Usage
    precedent: Precedent
    setting: Setting

    def features(self) -> list[float]:
        """As numbers, in the order of the fitted weights."""
        kind, term, *groups = self
        values = chain.from_iterable(cast(list[tuple[float, ...]], groups))
        return [*kind_flags(kind), term is not None, self.mends_idiom, *values]

    @property
    def mends_idiom(self) -> bool:
        """Or any other long word. Chance seldom puts one a homophone away from right text."""
        decoding = self.decoding
        is_completed = decoding.old_word_length < decoding.new_word_length == _LONGEST_WORD
        return is_completed and self.likeness.sounds_same


def kind_flags(kind: Kind) -> list[float]:
    return [kind is each for each in Kind if each is not Kind.TERM]


class Witness:
    """Gives each part of the evidence but the decoding. `text` is always a `Passage.plain_text`."""

    def __init__(
        self,
        slips: SlipFinder,
        word_cost: Callable[[str], float],
        shipped: Confusions,
        with_habits: Confusions,
        habits: Habits,
    ) -> None:
        self._slips = slips
        self._word_cost = word_cost
        self._shipped = shipped
        self._with_habits = with_habits
        self._habits = habits
        self._readings = cache(slips.readings)

    def is_content(self, run: str) -> bool:
        """Whether it may be a term or a name. A run with 的 or 是 in it recurs by grammar alone."""
        return min(map(self._word_cost, run)) >= TYPOS.grammar_word_cost

    def fluency(self, edit: Edit) -> Fluency:
        start, end, new = edit
        lift = self._slips.lift(start, end, new)
        old_scores = self._slips.scores(start, end + _NEAR)
        new_count = len(old_scores) - (end - start) + len(new)
        around = self._slips.scores(max(start - _SURROUNDINGS, 0), start)
        around += self._slips.scores(end + _NEAR, end + _SURROUNDINGS)
        return Fluency(
            lift=lift,
            greatest_old_surprise=-min(old_scores, default=0),
            mean_new_surprise=-(sum(old_scores) + lift) / max(new_count, 1),
            mean_surprise_around=-fmean(around or [0]),
        )

    def likeness(self, old: str, new: str, kind: Kind) -> Likeness:
        if kind not in SUBSTITUTIONS:
            return Likeness()
        pairs = [(written, meant) for written, meant in zip(old, new) if written != meant]
        readings = [(self._readings(written), self._readings(meant)) for written, meant in pairs]
        keys_off = max(_keys_between(*each) for each in readings)
        return Likeness(
            cost=_cost_by(self._shipped, pairs),
            cost_with_habits=_cost_by(self._with_habits, pairs),
            sounds_same=keys_off == 0,
            is_one_key_off=keys_off == 1,
            has_same_initials=all(_share_initial(*each) for each in readings),
        )

    def rarity(self, old: str, new: str, kind: Kind) -> Rarity:
        def of_characters(text: str) -> float:
            costs = (min(self._word_cost(each), PROOFREADING.greatest_rarity) for each in text)
            return sum(cost - PROOFREADING.usual_rarity for cost in costs)

        def of_word(text: str) -> float:
            return min(self._word_cost(text), _RAREST_WORD) if len(text) > 1 else 0

        return Rarity(
            old_characters=of_characters(old),
            new_characters=of_characters(new),
            old_word=of_word(old),
            new_word=of_word(new),
            reduplication=of_word(old + old) if kind is Kind.DOUBLED else 0,
        )

    def precedent(self, text: str, edit: Edit) -> Precedent:
        alone = self._habits.alone(text, edit)
        in_context = self._habits.in_context(text, edit)
        return Precedent(
            errors=math.log1p(alone.errors),
            # Near 0 for a pair that was never seen, and rising from about one error in 300.
            rate=math.log1p(300 * alone.errors / (alone.occurrences + 10)),
            errors_in_context=math.log1p(in_context.errors),
            rate_in_context=in_context.errors / (in_context.occurrences + 1),
        )


def usage_of(spellings: Spellings, start: int, end: int, middle: str) -> Usage:
    pairs, triples, fours = (spellings.counts_over(start, end, middle, n) for n in (2, 3, 4))
    counts = (
        min(pairs, default=0),
        max(pairs, default=0),
        max(triples, default=0),
        max(fours, default=0),
        spellings.count_elsewhere(start, end, middle),
    )
    return Usage(*map(math.log1p, counts))


def setting_of(written: str, text: str, edit: Edit, document_size: int) -> Setting:
    """`written` is the text with its Latin words and its spaces."""
    start, end, new = edit
    before = written[max(start - 2, 0) : start].strip()[-1:]
    after = written[end : end + 2].strip()[:1]
    return Setting(
        latin_neighbours=sum(each.isascii() and each.isalnum() for each in (before, after)),
        starts_run=start == 0 or text[start - 1] == GAP,
        ends_run=text[end : end + 1] in ("", GAP),
        length=max(end - start, len(new)),
        document_size=math.log1p(min(document_size, _LONGEST_DOCUMENT)),
    )


def bounded_word_length(length: int) -> int:
    return min(length, _LONGEST_WORD)


def _cost_by(confusions: Confusions, pairs: list[tuple[str, str]]) -> float:
    return sum(min(confusions.cost(*pair), TYPOS.greatest_cost) for pair in pairs)


def _keys_between(ones: list[str], others: list[str]) -> float:
    """The fewest keys to add, drop, change or swap, from one character's reading to another's."""
    return min((OSA.distance(one, other) for one in ones for other in others), default=math.inf)


def _share_initial(ones: list[str], others: list[str]) -> bool:
    return any(one[0] == other[0] for one in ones for other in others)
