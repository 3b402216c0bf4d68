"""What `tune` learns from wrong and right sentences, and its file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from typing import Any

from pinyin_lm.errors import InputError
from pinyin_lm.files.reading import Path, display_name, read_lines
from pinyin_lm.repair import calibration
from pinyin_lm.repair.proofing.tables import CAUSES, Learned, in_table
from pinyin_lm.repair.proofing.verdict import WEIGHTS, Weights

FORMAT, VERSION = calibration.TEXT_FORMAT, 1


@dataclass(frozen=True)
class Fit:
    cause: str = "both"
    weights: Weights = WEIGHTS
    confusions: Learned = field(default_factory=dict, repr=False)

    def save(self, path: Path) -> None:
        calibration.write_calibration(path, FORMAT, VERSION, asdict(self))

    @classmethod
    def load(cls, path: Path) -> Fit:
        name, text = display_name(path), "\n".join(read_lines(path))
        try:
            content = json.loads(text)
            if content["format"] == calibration.FORMAT:
                cause = "this calibration is for lattices; tune on wrong<TAB>right lines for text"
            elif content["format"] == FORMAT and content["version"] > VERSION:
                cause = "the calibration is of a newer format; upgrade pinyin-lm"
            else:
                return cls._checked(content)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError, OverflowError):
            cause = "not a calibration, or damaged; `pinyin-lm tune` makes one"
        raise InputError(f"{name}: {cause}")

    @classmethod
    def _checked(cls, content: dict[str, Any]) -> Fit:
        weights, confusions = tuple(map(float, content["weights"])), content["confusions"]
        if not (
            (content["format"], len(weights)) == (FORMAT, len(WEIGHTS))
            and content["cause"] in CAUSES
            and all(abs(weight) < 100 for weight in weights)
            and all(
                in_table(a) and all(in_table(b) and a != b and 0 < p <= 1 for b, p in row.items())
                for a, row in confusions.items()
            )
        ):
            raise ValueError
        return cls(content["cause"], weights, confusions)
