"""The settings for reading pages.

Lengths are in characters, unless a comment says otherwise. A join is the language model's base-10
log odds that two lines are one text. The numbers were chosen by hand, on real scans of books,
magazines, slides and notes, except where a comment names the script that fits one.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class RecognitionSettings:
    cost_scale: float = 1.35  # nats for each nat of RapidOCR's frames; eval/tuning/pages.py
    oblong_ratio: float = 1.5  # a squarer box does not show which way its text runs
    doubtful_below: float = 0.85  # a line's mean confidence, under which it is tried another way up
    clearly_better: float = 0.1  # in confidence, for the other way up to win
    short_side: int = 736  # pixels, that the detector was trained on; a smaller page is enlarged
    most_enlarged: float = 2.5  # beyond which blur outweighs size


@dataclass(frozen=True)
class LayoutSettings:
    # Boxes are drawn loosely, so neighbours may overlap by this much.
    overlap: float = 0.2

    # Columns of prose, or of a table.
    prose_width: int = 7  # the least
    prose_share: float = 0.35  # of a column's text, in lines that wrap or end a sentence
    label_width: float = 5.5  # a narrower column holds bullets or labels
    mostly_level: float = 0.6  # the share of cells that are level, for columns to be read across
    nearly_all_level: float = 0.85  # the same, where both sides are prose

    # Whether a line wraps into the one below.
    certain_join: float = 3.0  # as when the second starts with a comma
    join_across_rows: float = 2.5  # needed where both lines have neighbours, as table cells do
    likely_join: float = 1.0
    smaller_type: float = 0.8  # a line below in type this much smaller is a note
    most_indented: float = 2.6  # a paragraph's indent is two
    space_width: float = 1.2  # a narrower gap between boxes is a space within one line

    # Reading order.
    margin_share: float = 0.12  # of the text's height, in which headers and footers lie
    margin_gap: float = 0.6  # in lines beyond the usual gap, that sets a header or footer apart
    section_gap: float = 1.8  # the same, for a break across all columns
    footnote_type: float = 0.9  # beside the column's usual size
    caption_share: float = 0.25  # of the main column's text, at the most
    caption_drop: int = 4  # lines below the top of the main column, at the least
    better_order: float = 1.0  # what one order's joins must lead another's by


RECOGNITION = RecognitionSettings()
LAYOUT = LayoutSettings()
