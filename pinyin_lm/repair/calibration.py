"""What `tune` learns about one recogniser, and its file."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.repair.confusions import Confusions
from pinyin_lm.repair.lattice import SCORES

FORMAT, VERSION = "pinyin-lm calibration", 1
TEXT_FORMAT = "pinyin-lm text calibration"
DEFAULT_LM_SCALE = 0.9
# The log odds of being right, from those of the posterior: slope and offset.
DEFAULT_CONFIDENCE = (0.85, -0.95)


def write_calibration(path: Path, format: str, version: int, fields: dict[str, Any]) -> None:
    """Either kind: for lattices, or for text."""
    content = {"format": format, "version": version, **fields}
    with atomic_output(path) as file:
        file.write(json.dumps(content, ensure_ascii=False).encode() + b"\n")


@dataclass(frozen=True)
class Calibration:
    """Settings for lattices whose scores are of the kind `scores`."""

    scores: str
    cost_scale: float
    lm_scale: float = DEFAULT_LM_SCALE
    confidence: tuple[float, float] = DEFAULT_CONFIDENCE
    confusion_cost: float = 0.0
    confusions: Confusions = field(default_factory=dict, repr=False)

    def save(self, path: Path) -> None:
        """Write it as JSON."""
        write_calibration(path, FORMAT, VERSION, asdict(self))

    @classmethod
    def load(cls, path: Path) -> Calibration:
        """Read what `save` wrote."""
        name, text = display_name(path), "\n".join(read_lines(path))
        try:
            content = json.loads(text)
            if content["format"] not in (FORMAT, TEXT_FORMAT):
                raise ValueError
            if content["format"] == FORMAT and content["version"] <= VERSION:
                return cls._checked(content)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise InputError(
                f"{name}: not a calibration, or damaged; `pinyin-lm tune` makes one"
            ) from None
        if content["format"] == TEXT_FORMAT:
            raise InputError(
                f"{name}: this calibration is for `correct`; tune on lattices for these"
            )
        raise InputError(f"{name}: the calibration is of a newer format; upgrade pinyin-lm")

    @classmethod
    def _checked(cls, content: dict[str, Any]) -> Calibration:
        slope, offset = content["confidence"]
        if content["scores"] not in SCORES:
            raise ValueError
        return cls(
            content["scores"],
            _number(content["cost_scale"], 0, 1e200),
            _number(content["lm_scale"], 0, 1000),
            (_number(slope, 0, 100), _number(offset, -100, 100)),
            _number(content["confusion_cost"], -100, 100),
            {
                text: {_character(other): _number(value, 0, 100) for other, value in others.items()}
                for text, others in content["confusions"].items()
            },
        )


def _number(value: Any, low: float, high: float) -> float:
    if not low < value < high:
        raise ValueError
    return float(value)


def _character(text: str) -> str:
    if len(text) != 1 or not text.encode():
        raise ValueError
    return text


def log_odds(posterior: float) -> float:
    """Bounded, since a beam makes some posteriors exactly 1."""
    bounded = min(max(posterior, 1e-4), 1 - 1e-4)
    return math.log(bounded / (1 - bounded))


def confidence_of(posterior: float, slope: float, offset: float) -> float:
    """The chance of being right. A posterior knows nothing of characters outside the candidates."""
    return 0.5 + 0.5 * math.tanh((slope * log_odds(posterior) + offset) / 2)
