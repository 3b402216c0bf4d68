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
    tallest_digit: float = 2.5  # its box's height over its width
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


@dataclass(frozen=True)
class VerticalMarkSettings:
    ink: float = 0.45  # of the contrast between paper and type
    reach: float = 0.55  # from the middle of a cell, within which a stroke's centre must lie
    least_area: float = 0.006  # of a cell; less is a speck
    least_sure: float = 0.3  # the recogniser's probability of the mark
    same_cell: float = 0.7  # how far off the recogniser may place a mark
    shortest_ellipsis: float = 0.8
    most_in_a_row: int = 3


@dataclass(frozen=True)
class RecurringSettings:
    """eval/benchmarks/ocr_book.py --part tune compares values of the first three."""

    weight: float = 0.5
    least_count: int = 2
    book_share: float = 0.1  # beside the model's 1
    prior_characters: int = 2000  # so that a few sightings on one page count for less
    sure: float = 0.9  # the recogniser's probability, for a character to be counted


@dataclass(frozen=True)
class StructureSettings:
    # Sizes of type, beside the body's or each other's.
    heading_type: float = 1.16
    same_type: float = 1.15
    type_in_box: float = 0.7  # of a box's height, where nothing better shows the size
    most_type_in_box: float = 0.85
    longest_heading: int = 40

    # Running heads.
    nearby_pages: int = 4  # on each side
    same_text: float = 0.8  # the share of characters that agree
    margin_lines: int = 2  # at each edge, at the most
    margin_gap: float = 0.25  # in lines beyond the usual gap, that sets them apart

    # Paragraphs. A gap is what lies beyond the usual step from line to line.
    paragraph_gap: float = 0.5  # which ends one after a finished sentence
    widest_gap: float = 1.5  # which ends one in any case
    most_leading: float = 2.4  # a wider step is not the usual one
    most_hanging: float = 3.5  # the indent of a list item's later lines
    flush_margin: float = 1.3  # a finished line that falls further short is a paragraph's last
    longest_paragraph: int = 1000  # lines, so that memory stays flat
    most_waiting_notes: int = 200  # in a section, likewise

    # Tables.
    cell_gap: float = 1.0
    cells_of_crowded_row: int = 4  # which is a row however narrow its gaps
    row_gap: float = 2.5  # in lines; a wider gap ends a table
    row_padding: float = 0.3  # in lines, by which rows stand further apart than a cell's lines


@dataclass(frozen=True)
class BookSettings:
    days_kept: int = 30  # for the pages of a run that is never resumed
    text_already_there: float = 0.5  # beside what was recognised, for a PDF to get no more
    shape_tolerance: float = 0.03  # between a scan's width over height, and its hOCR's


BOOK = BookSettings()
RECURRING = RecurringSettings()
STRUCTURE = StructureSettings()
VERTICAL_MARKS = VerticalMarkSettings()
RECOGNITION = RecognitionSettings()
LAYOUT = LayoutSettings()
