"""An endless, seeded stream of batches, drawn from the texts by their first passes."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pinyin_lm.errors import InputError
from pinyin_lm.rescoring.drafts import Advice, Source
from pinyin_lm.rescoring.windows import Window, windows_of
from pinyin_lm.training.adapter.examples import Example, FirstPass
from pinyin_lm.training.adapter.passages import PassageFile
from pinyin_lm.training.adapter.settings import EXAMPLES, TRAINING

_MOST_FAILURES = 10_000  # in a row


class TextGroup(NamedTuple):
    """Files, and a first pass that has not seen them. All groups are drawn from equally."""

    first_pass: FirstPass
    files: Sequence[PassageFile]


class Drawn(NamedTuple):
    """`weight` makes up for the examples like it that were passed over."""

    example: Example
    windows: list[Window]
    weight: float

    @property
    def token_count(self) -> int:
        return sum(window.token_count for window in self.windows)


def batches(groups: Sequence[TextGroup], seed: int) -> Iterator[list[Drawn]]:
    """Each has about `TRAINING.batch_tokens`, in examples of about one length."""
    rng = random.Random(seed)
    examples = _examples(groups, rng)
    while True:
        pool = take(examples, TRAINING.pool_batches * TRAINING.batch_tokens)
        pool.sort(key=lambda drawn: drawn.windows[0].token_count)
        remaining = iter(pool)
        found = list(iter(lambda: take(remaining, TRAINING.batch_tokens), []))  # noqa: B023
        rng.shuffle(found)
        yield from found


def take(examples: Iterator[Drawn], tokens: int) -> list[Drawn]:
    """The next examples, until they have that many tokens."""
    taken = []
    for drawn in examples:
        taken.append(drawn)
        tokens -= drawn.token_count
        if tokens <= 0:
            break
    return taken


def _examples(groups: Sequence[TextGroup], rng: random.Random) -> Iterator[Drawn]:
    failures = 0
    while failures < _MOST_FAILURES:
        drawn = _draw(rng.choice(groups), rng)
        failures = 0 if drawn else failures + 1
        if drawn:
            yield drawn
    raise InputError("the texts give no examples; they must be ordinary Chinese prose")


def _draw(group: TextGroup, rng: random.Random) -> Drawn | None:
    # By the square root of its size, so that a small file adds its variety.
    (file,) = rng.choices(group.files, [math.sqrt(len(f.passages)) for f in group.files])
    passage = file.take()
    if rng.random() >= EXAMPLES.true_context_share:
        passage = passage._replace(earlier=rng.choice(["", rng.choice(file.passages).earlier]))
    example = group.first_pass.example(passage, rng)
    windows = list(windows_of(example.draft)) if example else []
    if not example or not windows:
        return None
    drawn = Drawn(example, windows, 1.0)
    if example.draft.source == Source.TEXT:
        return drawn
    hardness = example.loss(Advice()).value / drawn.token_count / TRAINING.hard_loss
    kept = min(max(hardness, TRAINING.least_kept), 1.0)
    return drawn._replace(weight=1 / kept) if rng.random() < kept else None
