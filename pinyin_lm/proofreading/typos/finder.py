"""Finding the changes that may correct a text's typos, each with its evidence."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from pinyin_lm.correction._confusions import FIRST_POINT, POINTS, Confusions
from pinyin_lm.correction.glyphs import NUMERALS
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.documents.blocks import Edit
from pinyin_lm.proofreading.kinds import SUBSTITUTIONS, Kind, kind_of, minimal
from pinyin_lm.proofreading.options import ProposingPassage, may_change
from pinyin_lm.proofreading.settings import FULL_SCAN, Scan
from pinyin_lm.proofreading.typos._slips import SlipFinder
from pinyin_lm.proofreading.typos.evidence import (
    Decoding,
    Evidence,
    Witness,
    bounded_word_length,
    setting_of,
    usage_of,
)
from pinyin_lm.proofreading.typos.habits import Habits
from pinyin_lm.proofreading.typos.settings import TYPOS
from pinyin_lm.proofreading.typos.spellings import GAP, Spellings, Term

_MEANINGFUL = frozenset("不没未非无" + NUMERALS) - {"一"}  # which is more often an article
_REPEAT = re.compile(f"(?=([^{GAP}]{{1,{TYPOS.longest_repeat}}})\\1)")


class Suspect(NamedTuple):
    """The edit is `minimal`, and writes characters in the form that the model knows."""

    edit: Edit
    evidence: Evidence


class TypoFinder:
    """Holds one search, so one thread at a time may use it.

    `confusions` is the shipped table, and `with_habits` the same with those of `habits`.
    """

    def __init__(
        self,
        resources: SearchResources,
        confusions: Confusions,
        with_habits: Confusions,
        habits: Habits,
    ) -> None:
        self._confusions = with_habits
        self._reader = ProposingPassage(resources, with_habits, penalty=0)
        self._passage = self._reader.passage
        self._word_cost = word_cost = resources.lexicon.word_cost
        characters = map(chr, range(FIRST_POINT, FIRST_POINT + POINTS))
        self._slips = SlipFinder(self._reader.proposer, "".join(sorted(characters, key=word_cost)))
        self.has_character_model = self._slips.has_character_model
        self._witness = Witness(self._slips, word_cost, confusions, with_habits, habits)

    def suspects(self, written: str, span: range, scan: Scan = FULL_SCAN) -> list[Suspect]:
        """Those that start within `span`. The rest of the text is context.

        The other methods then work on this text.
        """
        self._written = written
        self._span = span
        self._scan = scan
        self._trial_as_written = cache(self._passage.trial)  # rivals at one place share it
        self._reader.read(written, span.start, span.stop, scan)
        self.text = self._passage.plain_text()
        self._spellings = Spellings(self.text)
        self._usual_spellings = self._near_usual_spellings()
        repeats = set(self._allowed(self._repeats()))

        costs = self._rewrites(repeats)
        for edit in sorted(costs):
            self._passage.add_rewrite(*edit, costs[edit])
        changes = self._reader.best_changes(span.start, span.stop, scan)
        decoded = list(map(Edit._make, changes))
        self._decoded = {*decoded, *_in_twos(decoded)}

        # The best path may have the right place and the wrong change, so its rivals are tried too.
        suspected = {place for edit in decoded for place in _places_of(edit)}
        listed = (
            Edit(place, place + 1, new)
            for place in suspected
            for new in self._passage.proposals(place)
        )
        rivals = (edit for edit in costs if not suspected.isdisjoint(_places_of(edit)))
        tried = self._allowed({*self._decoded, *listed, *rivals, *repeats, *self._usual_spellings})
        found = (self._if_worth_judging(edit, costs.get(edit)) for edit in sorted(set(tried)))
        return [suspect for suspect in found if suspect]

    def examine(self, edits: Iterable[Edit]) -> list[Suspect]:
        """The evidence for changes that another model proposes, but for those that are barred."""
        allowed = sorted(set(self._allowed(edits)))
        return [self._suspect(edit, self._decoding(edit)) for edit in allowed]

    def fillers(self, start: int, end: int, count: int) -> list[Edit]:
        """The character model's best guesses for a gap, or for the place of one character."""
        return list(map(Edit._make, self._slips.best_at(start, end, count)))

    def is_word(self, text: str) -> bool:
        return math.isfinite(self._word_cost(text))

    def _repeats(self) -> Iterator[Edit]:
        for found in _REPEAT.finditer(self.text, self._span.start):
            if found.start() >= self._span.stop:
                return
            if self._slips.lift(*found.span(1), "") >= TYPOS.doubled.least_lift(self._scan):
                yield Edit(*found.span(1), "")

    def _near_usual_spellings(self) -> dict[Edit, Term]:
        """A pair of characters is often frequent by chance, so the model must not object to it."""
        found: dict[Edit, Term] = {}
        least_lift = -TYPOS.lift_slack if self._scan.is_full else TYPOS.quick_pair_lift
        for edit, term in self._spellings.usual_spellings(self._span, self._confusions):
            if len(term.text) == 2 and self._slips.lift(*edit) <= least_lift:
                continue
            if any(self._allowed([edit])):
                found[edit] = max(term, found.get(edit, term), key=self._term_rank)
        return found

    def _term_rank(self, term: Term) -> tuple[bool, float, float]:
        return self._witness.is_content(term.text), term.cohesion, term.ratio

    def _rewrites(self, repeats: Iterable[Edit]) -> dict[Edit, float]:
        """The arcs beyond the listed confusions, each with its least cost."""
        slips, scan = self._slips, self._scan
        suspicion = 0 if scan.is_full else TYPOS.quick_filler_suspicion
        tried = POINTS if scan.is_full else TYPOS.quick_missing_characters
        fillers = partial(slips.fillers, most=TYPOS.fillers, least_suspicion=suspicion)
        missing = fillers(0, TYPOS.missing.least_lift(scan), tried=tried)
        unlisted = fillers(1, TYPOS.unlisted.least_lift(scan), tried=POINTS)
        found = (
            (repeats, TYPOS.doubled.cost),
            (self._usual_spellings, TYPOS.term_arc_cost),
            (slips.extra(TYPOS.extra.least_lift(scan)), TYPOS.extra.cost),
            (missing, TYPOS.missing.cost),
            (slips.swapped(TYPOS.swapped.least_lift(scan)), TYPOS.swapped.cost),
            (slips.homophones(TYPOS.homophone.least_lift(scan)), TYPOS.homophone.cost),
            (unlisted, TYPOS.unlisted.cost),
        )
        costs: dict[Edit, float] = {}
        for changes, cost in found:
            for edit in self._allowed(map(Edit._make, changes)):
                costs[edit] = min(cost, costs.get(edit, cost))
        return costs

    def _allowed(self, edits: Iterable[Edit]) -> Iterator[Edit]:
        """Each in its `minimal` form, unless it changes nothing or what must stay."""
        for edit in edits:
            start, end, new = edit = minimal(self.text, edit)
            if start not in self._span or (start == end and not new):
                continue
            if not self._passage.is_free(start, end):
                continue
            if self._is_for_a_model_to_say(edit):
                yield edit

    def _is_for_a_model_to_say(self, edit: Edit) -> bool:
        """It cannot know whether a negation or a number was meant, or which pronoun."""
        old, new = self.text[edit.start : edit.end], edit.replacement
        kind = kind_of(self.text, edit)
        if kind in SUBSTITUTIONS:
            changed = (each for each in enumerate(new, edit.start) if each[1] != self.text[each[0]])
            return all(may_change(self._written, *each) for each in changed)
        return kind not in (Kind.EXTRA, Kind.MISSING) or old + new not in _MEANINGFUL

    def _if_worth_judging(self, edit: Edit, arc_cost: float | None) -> Suspect | None:
        """`arc_cost` is None for listed confusions, which cost what the table says."""
        is_rival = edit not in self._decoded
        if is_rival and not self._scan.is_full and self._slips.lift(*edit) < TYPOS.quick_rival_lift:
            return None
        term = self._usual_spellings.get(edit)
        if term and self._witness.is_content(term.text):
            return self._suspect(edit, self._decoding(edit))
        least_gain = arc_cost if arc_cost is not None else TYPOS.greatest_cost
        if kind_of(self.text, edit) in SUBSTITUTIONS:
            pairs = zip(self.text[edit.start : edit.end], edit.replacement)
            listed_cost = sum(self._confusions.cost(*pair) for pair in pairs)
            least_gain = min(least_gain, listed_cost - TYPOS.gain_slack)
            is_hopeless = self._slips.lift(*edit) < least_gain - TYPOS.lift_slack
            if is_hopeless and is_rival:
                return None
        elif self._is_doubled_word(edit):
            word_cost = self._word_cost(self.text[edit.start : edit.end])
            least_gain = max(least_gain, word_cost - TYPOS.reduplication_lift)
        decoding = self._decoding(edit)
        return self._suspect(edit, decoding) if decoding.gain >= least_gain else None

    def _is_doubled_word(self, edit: Edit) -> bool:
        old = self.text[edit.start : edit.end]
        return len(old) > 1 and self.is_word(old) and kind_of(self.text, edit) is Kind.DOUBLED

    def _decoding(self, edit: Edit) -> Decoding:
        old = self._trial_as_written(edit.start, edit.end)
        new = self._passage.trial(*edit)
        return Decoding(
            gain=new.score - old.score,
            is_decoded=edit in self._decoded,
            old_is_name=old.is_name,
            new_is_name=new.is_name,
            old_word_length=bounded_word_length(old.word_length),
            new_word_length=bounded_word_length(new.word_length),
        )

    def _suspect(self, edit: Edit, decoding: Decoding) -> Suspect:
        start, end, new = edit
        old = self.text[start:end]
        kind = kind_of(self.text, edit)
        term = self._usual_spellings.get(edit)
        evidence = Evidence(
            kind=kind,
            term=term if term and self._witness.is_content(term.text) else None,
            decoding=decoding,
            fluency=self._witness.fluency(edit),
            likeness=self._witness.likeness(old, new, kind),
            rarity=self._witness.rarity(old, new, kind),
            old_usage=usage_of(self._spellings, start, end, old),
            new_usage=usage_of(self._spellings, start, end, new),
            precedent=self._witness.precedent(self.text, edit),
            setting=setting_of(self._written, self.text, edit, self._spellings.size),
        )
        return Suspect(edit, evidence)


def _places_of(edit: Edit) -> range:
    """An insertion is at both of its neighbours."""
    if edit.start == edit.end:
        return range(max(edit.start - 1, 0), edit.end + 1)
    return range(edit.start, edit.end)


def _in_twos(edits: Iterable[Edit]) -> Iterator[Edit]:
    """Two wrong characters in a row may be one wrong word."""
    single = (edit for edit in edits if edit.end - edit.start == len(edit.replacement) == 1)
    for first, second in pairwise(single):
        if first.end == second.start:
            yield Edit(first.start, second.end, first.replacement + second.replacement)
