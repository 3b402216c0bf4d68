"""Calibrations: what `tune` learns about one source of errors, and the files that keep it.

A `Calibration` is for a recogniser's lattices, and a `TextCalibration` for text with no candidates.
One loader opens both kinds of file. The defaults here serve when a user has tuned nothing.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from pinyin_lm.correction.confusions import CAUSES, TYPING, LearnedConfusions, in_table
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path, display_name, read_lines

SCORES = ("prob", "cost", "rank")  # the kinds of score that a lattice may have

_LATTICE_FORMAT = "pinyin-lm calibration"
_TEXT_FORMAT = "pinyin-lm text calibration"
_VERSION = 1  # of both
_TYPING_VERSION = 2  # of a text calibration for that cause, which has other fields
_TYPING_FIELDS = ("confidence", "habits")

# For each character, how strongly its being a candidate points to each other character.
LookAlikes = Mapping[str, Mapping[str, float]]
# What was written, what was meant, how often that error was made, and how often it was written.
HabitRow = tuple[str, str, int, int]


class ConfidenceWeights(NamedTuple):
    """The logistic model that judges a change to text, in nats for each unit of evidence.

    The first eight fields are those of `proofreading.options.Evidence`. The defaults were fitted on
    tuning sentences by eval/tuning/proofreading.py.
    """

    gain: float = 0.27
    clear_gain: float = 0.67
    cost: float = -1.43
    rarity: float = 0.48
    has_neighbour: float = 0.55
    was_name: float = -1.13
    old_recurs: float = -1.31
    new_recurs: float = 1.19
    document_error_rate: float = 1.36
    constant: float = 0.07


@dataclass(frozen=True)
class Calibration:
    """Settings for lattices whose scores are of the kind `scores`.

    `cost_scale` is what one unit of cost is in nats, and `lm_scale` the language model's weight.
    `confidence` is a slope and an offset, from a posterior's log odds to those of being right.
    `confusions` are added as candidates, about `confusion_cost` nats behind the last one.
    """

    scores: str
    cost_scale: float
    # eval/tuning/lattices.py refits these two. They were rounded by hand to suit two recognisers.
    lm_scale: float = 0.9
    confidence: tuple[float, float] = (0.85, -0.95)
    confusion_cost: float = 0.0
    confusions: LookAlikes = field(default_factory=dict, repr=False)

    def save(self, path: Path) -> None:
        """Write it as JSON."""
        _write(path, _LATTICE_FORMAT, asdict(self))

    @classmethod
    def load(cls, path: Path) -> Calibration | TextCalibration:
        """Read what `save` wrote, for lattices or for text."""
        return _read(path)


@dataclass(frozen=True)
class TextCalibration:
    """Settings for correcting text whose errors have one `cause`.

    "sound", "shape" and "both" use `weights` and `confusions`. "typing" uses the typist's `habits`,
    and `confidence`: a slope and an offset, from the default log odds to those of being right.
    """

    cause: str = "both"
    weights: ConfidenceWeights = ConfidenceWeights()  # noqa: RUF009 (it is immutable)
    confusions: LearnedConfusions = field(default_factory=dict, repr=False)
    confidence: tuple[float, float] = (1.0, 0.0)
    habits: tuple[HabitRow, ...] = field(default=(), repr=False)

    def save(self, path: Path) -> None:
        """Write it as JSON."""
        fields = asdict(self)
        if self.cause == TYPING:
            _write(path, _TEXT_FORMAT, fields, _TYPING_VERSION)
        else:
            _write(path, _TEXT_FORMAT, {n: v for n, v in fields.items() if n not in _TYPING_FIELDS})

    @classmethod
    def load(cls, path: Path) -> TextCalibration:
        """Read what `save` wrote."""
        return as_calibration(path, TextCalibration)


Kind = TypeVar("Kind", Calibration, TextCalibration)


def as_calibration(given: Calibration | TextCalibration | Path, kind: type[Kind]) -> Kind:
    """The calibration, read first if it is a path. One of the other kind is refused."""
    if isinstance(given, (Calibration, TextCalibration)):
        place, calibration = "", given
    else:
        place = f"{display_name(given)}: "
        calibration = _read(given)
    if isinstance(calibration, kind):
        return calibration
    if kind is Calibration:
        raise InputError(f"{place}this calibration is for `correct`; tune on lattices for these")
    raise InputError(
        f"{place}this calibration is for lattices; tune on wrong<TAB>right lines for text"
    )


def _write(path: Path, format: str, fields: dict[str, Any], version: int = _VERSION) -> None:
    content = {"format": format, "version": version, **fields}
    with atomic_output(path) as file:
        file.write(json.dumps(content, ensure_ascii=False).encode() + b"\n")


def _read(path: Path) -> Calibration | TextCalibration:
    text = "\n".join(read_lines(path))
    try:
        content = json.loads(text)
        is_for_text = {_LATTICE_FORMAT: False, _TEXT_FORMAT: True}[content["format"]]
        if content["version"] <= (_TYPING_VERSION if is_for_text else _VERSION):
            return _for_text(content) if is_for_text else _for_lattices(content)
        cause = "the calibration is of a newer format; upgrade pinyin-lm"
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
        cause = "not a calibration, or damaged; `pinyin-lm tune` makes one"
    raise InputError(f"{display_name(path)}: {cause}")


def _for_lattices(content: dict[str, Any]) -> Calibration:
    if content["scores"] not in SCORES:
        raise ValueError
    slope, offset = content["confidence"]
    return Calibration(
        scores=content["scores"],
        cost_scale=_between(content["cost_scale"], 0, 1e200),
        lm_scale=_between(content["lm_scale"], 0, 1000),
        confidence=(_between(slope, 0, 100), _between(offset, -100, 100)),
        confusion_cost=_between(content["confusion_cost"], -100, 100),
        confusions={
            text: {_character(other): _between(value, 0, 100) for other, value in others.items()}
            for text, others in content["confusions"].items()
        },
    )


def _for_text(content: dict[str, Any]) -> TextCalibration:
    if content["cause"] not in CAUSES:
        raise ValueError
    weights = ConfidenceWeights._make(_between(weight, -100, 100) for weight in content["weights"])
    for written, row in content["confusions"].items():
        are_sound = (in_table(meant) and meant != written and 0 < row[meant] <= 1 for meant in row)
        if not (in_table(written) and isinstance(row, dict) and all(are_sound)):
            raise ValueError
    calibration = TextCalibration(content["cause"], weights, content["confusions"])
    if content["version"] < _TYPING_VERSION:
        return calibration
    slope, offset = content["confidence"]
    return replace(
        calibration,
        confidence=(_between(slope, 0, 100), _between(offset, -100, 100)),
        habits=tuple(_habit(*row) for row in content["habits"]),
    )


def _habit(written: str, meant: str, errors: int, occurrences: int) -> HabitRow:
    if written == meant or not all(map(in_table, "" + written + meant)):
        raise ValueError
    return written, meant, int(_between(errors, 0.5, 1e9)), int(_between(occurrences, -1, 1e12))


def _between(value: Any, low: float, high: float) -> float:
    if not low < value < high:
        raise ValueError
    return float(value)


def _character(text: str) -> str:
    if len(text) != 1 or not text.encode():  # encoding refuses half of a surrogate pair
        raise ValueError
    return text
