"""Calibrations: what `tune` learns about one source of errors, and the files that keep it.

A `Calibration` is for a recogniser's lattices, a `SpeechCalibration` for N-best lists, and a
`TextCalibration` for text with no candidates. One loader opens all three kinds of file.
The defaults here serve when a user has tuned nothing.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple, TypeVar

from pinyin_lm.correction.arc_weights import DEFAULT_SHARPNESS, DEFAULT_WEIGHTS, ArcWeights
from pinyin_lm.correction.confusions import CAUSES, TYPING, LearnedConfusions, in_table
from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.text.symbols import MAX_WORD_LENGTH

SCORES = ("prob", "cost", "rank")  # the kinds of score that a lattice may have

_LATTICE_FORMAT = "pinyin-lm calibration"
_TEXT_FORMAT = "pinyin-lm text calibration"
_SPEECH_FORMAT = "pinyin-lm speech calibration"
_VERSION = 1  # of all three
# A text calibration is written in the oldest version that holds it.
_TYPING_VERSION = 2
_TYPING_FIELDS = ("confidence", "habits")
_SENTENCES_VERSION = 3

# For each character, how strongly its being a candidate points to each other character.
LookAlikes = Mapping[str, Mapping[str, float]]
# What was written, what was meant, how often that error was made, and how often it was written.
HabitRow = tuple[str, str, int, int]
# For each syllable that was spoken, how often each was heard in its place, itself among them.
Hearings = Mapping[str, Mapping[str, int]]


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
        found = _read(path)
        return as_calibration(path, Calibration) if isinstance(found, SpeechCalibration) else found


@dataclass(frozen=True)
class SpeechCalibration:
    """Settings for one speech recogniser's results.

    `weights` give each arc its cost, and `sharpness` multiplies a path's score before it becomes a
    posterior probability. `hearings` count how it hears each syllable. `phrases` are those that
    the references had in common, each with its probability as a word.
    """

    weights: ArcWeights = DEFAULT_WEIGHTS
    sharpness: float = DEFAULT_SHARPNESS
    hearings: Hearings = field(default_factory=dict, repr=False)
    phrases: Mapping[str, float] = field(default_factory=dict, repr=False)

    def save(self, path: Path) -> None:
        """Write it as JSON."""
        _write(path, _SPEECH_FORMAT, _speech_fields(self))

    @classmethod
    def load(cls, path: Path) -> SpeechCalibration:
        """Read what `save` wrote."""
        return as_calibration(path, SpeechCalibration)


@dataclass(frozen=True)
class TextCalibration:
    """Settings for correcting text whose errors have one `cause`.

    "sound", "shape" and "both" use `weights` and `confusions`. "typing" uses the typist's `habits`,
    and `confidence`: a slope and an offset, from the default log odds to those of being right.
    With `speech`, each sentence is decoded anew from its sounds, which suits a weak recogniser.
    """

    cause: str = "both"
    weights: ConfidenceWeights = ConfidenceWeights()  # noqa: RUF009 (it is immutable)
    confusions: LearnedConfusions = field(default_factory=dict, repr=False)
    confidence: tuple[float, float] = (1.0, 0.0)
    habits: tuple[HabitRow, ...] = field(default=(), repr=False)
    speech: SpeechCalibration | None = field(default=None, repr=False)

    def save(self, path: Path) -> None:
        """Write it as JSON."""
        fields = asdict(self)
        del fields["speech"]
        if self.speech:
            fields["speech"] = _speech_fields(self.speech)
            _write(path, _TEXT_FORMAT, fields, _SENTENCES_VERSION)
        elif self.cause == TYPING:
            _write(path, _TEXT_FORMAT, fields, _TYPING_VERSION)
        else:
            _write(path, _TEXT_FORMAT, {n: v for n, v in fields.items() if n not in _TYPING_FIELDS})

    @classmethod
    def load(cls, path: Path) -> TextCalibration:
        """Read what `save` wrote."""
        return as_calibration(path, TextCalibration)


AnyCalibration = Calibration | SpeechCalibration | TextCalibration
Kind = TypeVar("Kind", Calibration, SpeechCalibration, TextCalibration)

# What each kind is for, and what `tune` makes it from.
_USES = {Calibration: "lattices", SpeechCalibration: "`rescore`", TextCalibration: "`correct`"}
_SOURCES = {
    Calibration: "lattices for these",
    SpeechCalibration: "N-best lists for these",
    TextCalibration: "wrong<TAB>right lines for text",
}


def as_calibration(given: AnyCalibration | Path, kind: type[Kind]) -> Kind:
    """The calibration, read first if it is a path. One of another kind is refused."""
    if isinstance(given, (Calibration, SpeechCalibration, TextCalibration)):
        place, calibration = "", given
    else:
        place = f"{display_name(given)}: "
        calibration = _read(given)
    if isinstance(calibration, kind):
        return calibration
    use = next(use for other, use in _USES.items() if isinstance(calibration, other))
    raise InputError(f"{place}this calibration is for {use}; tune on {_SOURCES[kind]}")


def _write(path: Path, format: str, fields: dict[str, Any], version: int = _VERSION) -> None:
    content = {"format": format, "version": version, **fields}
    with atomic_output(path) as file:
        file.write(json.dumps(content, ensure_ascii=False).encode() + b"\n")


def _speech_fields(calibration: SpeechCalibration) -> dict[str, Any]:
    return asdict(calibration) | {"weights": calibration.weights._asdict()}


def _read(path: Path) -> AnyCalibration:
    text = "\n".join(read_lines(path))
    readers: dict[str, tuple[Callable[[Any], AnyCalibration], int]] = {
        _LATTICE_FORMAT: (_for_lattices, _VERSION),
        _SPEECH_FORMAT: (_for_speech, _VERSION),
        _TEXT_FORMAT: (_for_text, _SENTENCES_VERSION),
    }
    try:
        content = json.loads(text)
        read, newest_version = readers[content["format"]]
        if content["version"] <= newest_version:
            return read(content)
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


def _for_speech(content: dict[str, Any]) -> SpeechCalibration:
    weights = (_between(content["weights"][name], -1e9, 1e9) for name in ArcWeights._fields)
    if not all(0 < len(phrase) <= MAX_WORD_LENGTH for phrase in content["phrases"]):
        raise ValueError
    return SpeechCalibration(
        weights=ArcWeights._make(weights),
        sharpness=_between(content["sharpness"], 1e-3, 100),
        hearings={
            spoken: {heard: int(_between(count, 0, 1e12)) for heard, count in counts.items()}
            for spoken, counts in content["hearings"].items()
        },
        phrases={phrase: _between(share, 0, 1) for phrase, share in content["phrases"].items()},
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
        speech=_for_speech(content["speech"]) if content["version"] >= _SENTENCES_VERSION else None,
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
