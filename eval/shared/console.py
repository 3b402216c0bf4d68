"""A script's arguments, and the tables that it prints."""

from __future__ import annotations

import argparse
from collections.abc import Sequence


def parser_for(doc: str, cache: bool = False, plot: bool = False) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=doc, formatter_class=argparse.RawTextHelpFormatter)
    if cache:
        parser.add_argument("--cache", help="a folder that keeps the segmented text between runs")
    if plot:
        parser.add_argument("--plot", help="a PNG file to draw")
    return parser


def markdown(rows: Sequence[Sequence[object]]) -> str:
    """A table whose first row is its head."""
    head, *body = (f"| {' | '.join(map(str, row))} |" for row in rows)
    return "\n".join([head, "|" + "---|" * len(rows[0]), *body, ""])
