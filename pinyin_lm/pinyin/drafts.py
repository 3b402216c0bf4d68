"""Turning the search over a line of keys into a draft for the one-pass rescorer."""

from __future__ import annotations

from bisect import bisect_left

from pinyin_lm.decoder._paths import NoPathError, best_paths
from pinyin_lm.decoder.settings import PruningLimits
from pinyin_lm.pinyin._lines import LineDecoder
from pinyin_lm.rescoring.searches import Label, PlacedLabels, Placement, place_labels
from pinyin_lm.rescoring.settings import RESCORING


def draft_limits(usual: PruningLimits) -> PruningLimits:
    """The limits of the first pass, from those of a conversion with no rescorer."""
    return usual.with_beam(usual.beam + RESCORING.extra_pinyin_beam)


def place_keys(decoder: LineDecoder) -> PlacedLabels:
    """The draft of the line that `decoder.search_with_rivals` was last given.

    The positions are the syllables of the best path. Another path may cut the keys differently
    (xian or xi'an), so at each position it has the character that covers that position's middle.
    """
    paths = best_paths(decoder.search, 1, by_arc=True)
    if not paths:
        raise NoPathError
    ((_, best_labels),) = paths
    arcs = decoder.arcs()
    middles = [(arcs[arc][0] + arcs[arc][1] - 1) // 2 for arc, _ in best_labels]

    def placement_of(label: Label) -> Placement:
        arc, code_point = label
        start, end, keys = arcs[arc]
        text = chr(code_point) if code_point else keys.strip()
        return Placement(text, range(bisect_left(middles, start), bisect_left(middles, end)))

    best = [placement_of(label).text for label in best_labels]
    return place_labels(decoder.search, best, placement_of)
