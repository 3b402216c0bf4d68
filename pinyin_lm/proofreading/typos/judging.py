"""From features to log odds, by a small neural network that eval/tuning/typos.py fits.

A logistic model of the same features, as the other causes have, makes about half as many false
findings again in a draft: what a piece of evidence means depends on the kind of typo.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from pinyin_lm.files.arrays import Array

PLAIN_FILE = "judge.json"
CAREFUL_FILE = "careful_judge.json"


class Judge(NamedTuple):
    """One hidden layer of rectified units. Its inputs need no scaling."""

    input_weights: Array  # a row for each feature
    hidden_biases: Array
    output_weights: Array
    output_bias: Array

    def log_odds(self, features: Sequence[Sequence[float]]) -> list[float]:
        """In nats, of each change being right."""
        if not features:
            return []
        hidden = np.maximum(np.array(features) @ self.input_weights + self.hidden_biases, 0)
        return (hidden @ self.output_weights + self.output_bias).tolist()

    def as_json(self) -> str:
        rounded = {name: np.round(value, 4).tolist() for name, value in self._asdict().items()}
        return json.dumps(rounded, separators=(",", ":"))


@cache
def shipped_judge(name: str) -> Judge:
    content = json.loads(files(__package__).joinpath(name).read_text("utf-8"))
    return Judge(**{field: np.array(value) for field, value in content.items()})
