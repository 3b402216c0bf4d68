"""Decoding a row of slots with both language models, and reading the answers by slot."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice, product

from pinyin_lm.correction._alphabet import Role
from pinyin_lm.correction.calibration import SpeechCalibration
from pinyin_lm.correction.glyphs import role_of, script_of
from pinyin_lm.correction.logistic import weighted_sum
from pinyin_lm.correction.resources import SearchResources
from pinyin_lm.decoder._lattice import Kind, Lattice
from pinyin_lm.decoder._paths import NoPathError, best_paths
from pinyin_lm.decoder._personal import PersonalLexicon
from pinyin_lm.decoder._posteriors import arc_posteriors
from pinyin_lm.decoder._search import Search
from pinyin_lm.decoder.settings import PruningLimits
from pinyin_lm.lattices.settings import SOUNDS
from pinyin_lm.lattices.sounds.arcs import NO_SYLLABLE, ArcFinder, SoundArc
from pinyin_lm.lattices.sounds.channel import Channel
from pinyin_lm.lattices.sounds.slots import Slot
from pinyin_lm.rescoring.searches import Label, PlacedLabels, Placement, place_labels

_READINGS_OF_A_TERM = 8  # combinations of its characters' readings, the commonest first

SlotArcs = list[list[SoundArc]]


class SoundSearcher:
    """Call `decode`, and then ask about its result. One thread at a time may use it."""

    def __init__(self, resources: SearchResources, calibration: SpeechCalibration) -> None:
        self._resources = resources
        self._finder = ArcFinder(
            resources, Channel(resources.lexicon.syllables, calibration.hearings)
        )
        self.weights = calibration.weights
        self.sharpness = calibration.sharpness
        self._lattice = Lattice()
        personal = _by_sound(resources, {**calibration.phrases, **resources.terms.probabilities()})
        self.search = Search(resources.lexicon, self._lattice, personal)
        self.search.keeps_rivals = True
        self.arcs: list[tuple[int, SoundArc]] = []  # by number in the lattice, each with its slot
        self._slot_count = 0

    def arcs_of(self, slots: Sequence[Slot]) -> SlotArcs:
        """Where the best hypothesis has one of the user's terms, it stays."""
        owners = [place for place, slot in enumerate(slots) for _ in slot.first]
        fixed: set[int] = set()
        for span in self._resources.terms.spans("".join(slot.first for slot in slots)):
            fixed.update(range(owners[span[0]], owners[span[-1]] + 1))
        return [
            self._finder.as_written(slot.first) if place in fixed else self._finder.arcs(slot)
            for place, slot in enumerate(slots)
        ]

    def decode(self, slots: SlotArcs, limits: PruningLimits) -> None:
        self._lattice.clear()
        self.arcs = []
        self._slot_count = len(slots)
        for place, arcs in enumerate(slots):
            costs = [weighted_sum(self.weights, arc.features) for arc in arcs]
            cheapest = min(costs)
            for arc, cost in zip(arcs, costs):
                if cost - cheapest <= SOUNDS.cutoff or arc is arcs[0]:
                    self._add(place, arc, cost - cheapest)
            if arcs[0].syllable != NO_SYLLABLE:
                # The character may have its readings only inside words that do not fit here.
                fallback = arcs[0]._replace(syllable=NO_SYLLABLE)
                self._add(place, fallback, costs[0] - cheapest + SOUNDS.fallback_cost)
        limits.apply(self.search)
        self.search.decode()

    def _add(self, place: int, arc: SoundArc, cost: float) -> None:
        self.arcs.append((place, arc))
        if arc.syllable != NO_SYLLABLE:
            glyph = ord(self._known_form(arc.text)) if arc.text else 0
            self._lattice.add_syllables(place, arc.syllable, arc.syllable, cost, glyph, arc.tone)
            return
        kind, unit = _passage_of(arc.text or "")
        self._lattice.add(place, place + 1, kind, unit, cost, arc.text or "")

    def _known_form(self, character: str) -> str:
        simplified = script_of(character)[0]
        return simplified if self._resources.readings[simplified] else character

    def text_of(self, label: Label) -> str:
        """A hypothesis's character stays in its own script. Any other is simplified."""
        number, code_point = label
        text = self.arcs[number][1].text
        return chr(code_point) if text is None else text

    def best_texts(self) -> list[str]:
        """What the best path writes in each slot."""
        paths = best_paths(self.search, 1, by_arc=True)
        if not paths:
            raise NoPathError
        return [self.text_of(label) for label in paths[0][1]]

    def label_shares(self) -> dict[Label, float]:
        """The posterior probability of each arc with each character that it may write."""
        shares, _ = arc_posteriors(self.search, SOUNDS.least_posterior, self.sharpness)
        return shares

    def posteriors(self) -> list[dict[str, float]]:
        """For each slot, the posterior probability of each text."""
        found: list[dict[str, float]] = [{} for _ in range(self._slot_count)]
        for label, share in self.label_shares().items():
            slot = found[self.arcs[label[0]][0]]
            text = self.text_of(label)
            slot[text] = slot.get(text, 0) + share
        return found

    def draft(self) -> PlacedLabels:
        """The posteriors by slot, as the one-pass rescorer reads them."""

        def placement_of(label: Label) -> Placement:
            place, _ = self.arcs[label[0]]
            return Placement(self.text_of(label), range(place, place + 1))

        return place_labels(self.search, self.best_texts(), placement_of)


def _passage_of(text: str) -> tuple[Kind, int]:
    """The kind and the unit of an arc whose text has no reading."""
    if not text:
        return Kind.EMPTY, 0
    role = role_of(text[0])
    if len(text) > 1 and text[0] in "<[":  # a tag
        return Kind.SKIP, 0
    if role in (Role.DIGIT, Role.LETTER):
        return Kind.PLACEHOLDER, role - Role.DIGIT
    if role == Role.KNOWN:
        return Kind.CHARACTER, ord(script_of(text)[0])
    return (Kind.SKIP, 0) if role == Role.IGNORED or text == " " else (Kind.BREAK, ord(text[0]))


def _by_sound(resources: SearchResources, words: Mapping[str, float]) -> PersonalLexicon | None:
    """Words that the search adds to the model's, with their probabilities."""
    if not words:
        return None
    personal = PersonalLexicon(resources.lexicon, spoken=True)
    for term, probability in words.items():
        readings = product(*(_usual_readings(resources, character) for character in term))
        for reading in islice(readings, _READINGS_OF_A_TERM):
            personal.put(term, list(reading), probability)
    return personal


def _usual_readings(resources: SearchResources, character: str) -> list[int]:
    readings = resources.readings[character]
    return [each.syllable for each in readings if each.cost <= SOUNDS.rarest_heard_reading]
