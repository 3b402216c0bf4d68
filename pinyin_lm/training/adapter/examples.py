"""Training examples: a first pass drafts each sentence, and the truth says what the loss is.

An example gives the gradient of its loss with respect to the rescorer's bonuses, so the decoder
needs no automatic differentiation.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

from pinyin_lm.correction.calibration import Calibration
from pinyin_lm.correction.confusions import confusions_for
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder._bonuses import add_bonuses
from pinyin_lm.decoder._posteriors import arc_posteriors
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import open_for_search
from pinyin_lm.lattices.lattice import ScoredLattice
from pinyin_lm.lattices.searcher import Searcher
from pinyin_lm.lattices.settings import LATTICES
from pinyin_lm.model.model import Model
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.pinyin.converter import Converter
from pinyin_lm.pinyin.drafts import draft_limits, place_keys
from pinyin_lm.pinyin.settings import limits_for
from pinyin_lm.pinyin.spellings import Keyboard
from pinyin_lm.proofreading.drafts import TEXT_DRAFTS, TextDrafter, leads_of
from pinyin_lm.proofreading.options import Depth, OptionFinder
from pinyin_lm.rescoring.drafts import SHARPNESS, Advice, Draft, ErrorKind, Source, text_shares
from pinyin_lm.rescoring.searches import NATS_PER_SCORE, Label, PlacedLabels, apply_advice
from pinyin_lm.rescoring.settings import RESCORING
from pinyin_lm.rescoring.windows import followed_by
from pinyin_lm.training.adapter import spelling
from pinyin_lm.training.adapter.mistakes import Mistakes
from pinyin_lm.training.adapter.passages import Passage
from pinyin_lm.training.adapter.settings import EXAMPLES, TRAINING

_LEAST_SHARE = 1e-7
_SHAPE_LIMITS = LATTICES.limits.with_beam(LATTICES.limits.beam + RESCORING.extra_lattice_beam)


class Loss(NamedTuple):
    """In nats. `gradient` has the shape of the advice that was judged."""

    value: float
    gradient: dict[int, dict[str | ErrorKind, float]]


class Example(Protocol):
    @property
    def draft(self) -> Draft: ...

    def loss(self, advice: Advice) -> Loss: ...


class SearchExample(NamedTuple):
    """A lattice. `search_again` repeats its search, which costs less than keeping it."""

    draft: Draft
    placed: PlacedLabels
    wrong_labels: list[Label]
    search_again: Callable[[], Search]

    def loss(self, advice: Advice) -> Loss:
        """Minus the logarithm of the share of all paths that the nearly right ones have."""
        search = self.search_again()
        apply_advice(search, self.placed, advice)
        shares, total = arc_posteriors(search, _LEAST_SHARE, SHARPNESS)
        penalty = -TRAINING.error_cost / NATS_PER_SCORE
        add_bonuses(search, dict.fromkeys(self.wrong_labels, penalty))
        right_shares, right_total = arc_posteriors(search, _LEAST_SHARE, SHARPNESS)
        gradient: dict[int, dict[str | ErrorKind, float]] = {}
        for label, (text, places) in self.placed.placements.items():
            slope = shares.get(label, 0.0) - right_shares.get(label, 0.0)
            for place in places:
                slopes = gradient.setdefault(place, {})
                slopes[text] = slopes.get(text, 0.0) + slope
        return Loss((total - right_total) * math.log(10), gradient)


class TextExample(NamedTuple):
    """Finished text. Each truth is one of its position's candidates, or an `ErrorKind`."""

    draft: Draft
    truths: Sequence[str | ErrorKind]

    def loss(self, advice: Advice) -> Loss:
        """The cross-entropy at each position."""
        value = 0.0
        gradient = {}
        for place in advice.bonuses:
            shares = text_shares(self.draft, advice, place)
            truth = self.truths[place]
            value -= math.log(max(shares[truth], _LEAST_SHARE))
            gradient[place] = shares | {truth: shares[truth] - 1}
        return Loss(value, gradient)


class FirstPass:
    """Drafts examples of every kind with one n-gram model."""

    def __init__(self, model: Model) -> None:
        _, lexicon = open_for_search(model)
        self._decoders = {
            initials: LineDecoder(_keyboard(lexicon.syllables, initials).table, lexicon)
            for initials in (False, True)
        }
        for decoder in self._decoders.values():
            draft_limits(limits_for(lexicon)).apply(decoder.search)
        resources = SearchResources(model)
        confusions = confusions_for("both", {})
        self._searcher = Searcher(resources)
        self._finder = OptionFinder(resources, confusions, TEXT_DRAFTS.penalty)
        self._drafter = TextDrafter(confusions, lexicon.word_cost)
        self._mistakes = Mistakes(Converter(model, open_end=True))

    def example(self, passage: Passage, rng: random.Random) -> Example | None:
        """Of a kind drawn at random. Some sentences do not suit some kinds."""
        shares = {
            "pinyin": EXAMPLES.pinyin_share,
            "initials": EXAMPLES.initials_share,
            "shape": EXAMPLES.shape_share,
            "typo": EXAMPLES.typo_share,
        }
        (kind,) = rng.choices(list(shares), list(shares.values()))
        if kind == "typo":
            return self._typos(passage.sentence, rng)
        earlier, text = passage
        if kind == "initials" or rng.random() >= EXAMPLES.punctuated_share:
            before, text = spelling.spoken_run(text, rng)
            earlier = followed_by(earlier, before)
        if len(text) < 2:
            return None
        if kind == "shape":
            return self._look_alikes(earlier, text, rng)
        if rng.random() < EXAMPLES.careless_share:
            syllables = spelling.careless_syllables(text, rng)
        else:
            syllables = spelling.syllables_of(spelling.words_of(text))
        if kind == "initials":
            syllables = spelling.abbreviated(syllables, rng)
        if rng.random() < EXAMPLES.spaced_share:
            syllables = [s + " " * (s != c) for s, c in zip(syllables, text)]
        return self.pinyin(earlier, text, syllables, initials=kind == "initials")

    def pinyin(
        self, earlier: str, text: str, keys: Sequence[str], initials: bool = False
    ) -> SearchExample:
        """`keys` has those of each character."""
        decoder = self._decoders[initials]

        def search() -> Search:
            decoder.search_with_rivals("".join(keys))
            return decoder.search

        search()
        placed = place_keys(decoder)
        arcs = decoder.arcs()
        meant_by_key = [c for c, own in zip(text, keys) for _ in own]
        wrong = [
            (arc, code_point)
            for arc, code_point in placed.placements
            if code_point and chr(code_point) not in meant_by_key[arcs[arc][0] : arcs[arc][1]]
        ]
        return SearchExample(Draft(Source.SOUND, placed.positions, earlier), placed, wrong, search)

    def _look_alikes(self, earlier: str, text: str, rng: random.Random) -> SearchExample:
        clarity = rng.uniform(0.3, 3.0)
        candidates = [self._mistakes.look_alikes(character, clarity, rng) for character in text]
        lattice = ScoredLattice(candidates, "prob", units="characters")

        def search() -> Search:
            self._searcher.decode(lattice, 1.0, Calibration.lm_scale, _SHAPE_LIMITS, rivals=True)
            return self._searcher.search

        search()
        placed = self._searcher.draft()
        wrong = [
            label
            for label, (written, places) in placed.placements.items()
            if any(written != text[place] for place in places)
        ]
        return SearchExample(Draft(Source.SHAPE, placed.positions, earlier), placed, wrong, search)

    def _typos(self, sentence: str, rng: random.Random) -> TextExample:
        is_clean = rng.random() < EXAMPLES.clean_share
        count = 0 if is_clean else math.ceil(len(sentence) / EXAMPLES.characters_per_typo)
        typed = self._mistakes.with_typos(sentence, count, rng)
        text = "".join(each.character for each in typed)
        options = self._finder.options(text, 0, len(text), Depth.PROPOSED)
        draft = self._drafter.draft(text, leads_of(options), 0, len(text))
        truths = [_truth_among(p, *each) for p, each in zip(draft.positions, typed)]
        return TextExample(draft, truths)


def _keyboard(syllables: Sequence[str], initials: bool) -> Keyboard:
    return Keyboard(syllables, "pinyin", fuzzy=False, initials=initials, typos=False)


def _truth_among(
    candidates: Mapping[str, float], typed: str, truth: str | ErrorKind
) -> str | ErrorKind:
    if truth == typed:
        return next(iter(candidates))  # the draft may show it in another script
    return truth if isinstance(truth, ErrorKind) or truth in candidates else ErrorKind.REPLACE
