"""sclite's alternatives, as in `今天 { 下午 / 午后 / @ } 开会`: any one of them is right.

`@` stands for no word, and braces may nest. A text becomes a list of slots, each with its options.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from itertools import product
from math import prod
from operator import add

from pinyin_lm.errors import InputError, at, excerpt
from pinyin_lm.metrics.scoring._alignment import costs_after, first_costs
from pinyin_lm.metrics.scoring.tokens import Tokeniser

_PIECES = re.compile(r"[{}/]|[^{}/]+")
_NO_WORD = re.compile(r"(?<!\S)@(?!\S)")
_DEEPEST_NESTING = 20
# Slots in a row cost little. Nested ones, and those of a hypothesis, are spelt out in full.
_MOST_SPELLINGS = 1024

Slots = list[list[str]]


def check_braces(text: str, name: str, line: int) -> None:
    depth = 0
    for brace in re.findall("[{}]", text):
        depth += 1 if brace == "{" else -1
        if not 0 <= depth <= _DEEPEST_NESTING:
            break
    if depth:
        raise at(name, line, "the braces do not pair up; write alternatives as { a / b }")


def slots_of(text: str) -> Slots:
    """The text's braces must pair up."""
    slots, _ = _read_slots(iter(_PIECES.findall(text)), is_in_braces=False)
    return slots


def _read_slots(pieces: Iterator[str], is_in_braces: bool) -> tuple[Slots, str]:
    """The slots up to the end of an option or of the text, and the mark that ended them."""
    slots: Slots = [[""]]
    for piece in pieces:
        if is_in_braces and piece in "/}":
            return slots, piece
        if piece == "{":
            slots += [_read_options(pieces), [""]]
        else:
            slots[-1][0] += _NO_WORD.sub("", piece) if is_in_braces else piece
    return slots, ""


def _read_options(pieces: Iterator[str]) -> list[str]:
    options: list[str] = []
    mark = "/"
    while mark == "/":
        slots, mark = _read_slots(pieces, is_in_braces=True)
        options += [option.strip() for option in spellings(slots)]
    return options


def spellings(slots: Slots) -> list[str]:
    """Every text that the slots allow."""
    if prod(map(len, slots)) > _MOST_SPELLINGS:
        start = excerpt("".join(options[0] for options in slots))
        raise InputError(
            f"the alternatives of {start} combine in over {_MOST_SPELLINGS:,} ways; "
            "split the utterance"
        )
    return [joined(list(choice)) for choice in product(*slots)]


def joined(parts: list[str]) -> str:
    """A brace separates words as a space does, but must not add a space between characters."""
    text = ""
    for part in parts:
        is_word_break = (text[-1:] + part[:1]).isascii() and text[-1:].isalnum()
        text += " " + part if is_word_break and part[:1].isalnum() else part
    return text


def closest_spelling(slots: Slots, hypothesis: list[str], tokenise: Tokeniser) -> str:
    """The text of the slots that has the fewest edits to the hypothesis's tokens.

    A backward pass finds the least cost of the slots after each one, against every suffix of the
    hypothesis. A forward pass then takes, in each slot, the option that keeps the total least.
    """
    tokenised = [[tokenise(option) for option in options] for options in slots]
    backward_hypothesis = hypothesis[::-1]
    costs = first_costs(len(hypothesis))
    costs_of_rest = []
    for options in reversed(tokenised):
        costs_of_rest.append(costs[::-1])
        rows = [costs_after(costs, option[::-1], backward_hypothesis) for option in options]
        costs = rows[0]
        for row in rows[1:]:
            costs = array("q", map(min, costs, row))

    chosen = []
    costs = first_costs(len(hypothesis))
    for texts, options, rest in zip(slots, tokenised, reversed(costs_of_rest)):
        rows = [costs_after(costs, option, hypothesis) for option in options]
        totals = [min(map(add, row, rest)) for row in rows]
        best = totals.index(min(totals))
        chosen.append(texts[best])
        costs = rows[best]
    return joined(chosen)
