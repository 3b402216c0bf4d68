"""The training loop, with checkpoints that it resumes from."""

from __future__ import annotations

import os
import pickle
import sys
import time
from collections import Counter
from collections.abc import Sequence

import torch
from torch import Tensor

from pinyin_lm.errors import InputError
from pinyin_lm.files.output import atomic_output
from pinyin_lm.rescoring.adapter import SUFFIX, Adapter
from pinyin_lm.rescoring.base_model import (
    BASE_MODEL,
    BASE_REVISION,
    BaseModel,
    digest_of,
    fingerprint_of,
)
from pinyin_lm.rescoring.batch import Batch, Control
from pinyin_lm.rescoring.drafts import Advice, ErrorKind, Source
from pinyin_lm.training.adapter import eight_bits
from pinyin_lm.training.adapter.network import Network
from pinyin_lm.training.adapter.settings import TRAINING
from pinyin_lm.training.adapter.stream import Drawn, TextGroup, batches, take

_CHECKPOINT = "checkpoint.pt"
_REPORT_TOKENS = 20_000


class Trainer:
    """`folder` gets the checkpoint, and an adapter for each, named by the tokens read so far.

    `start` is an adapter to go on from. A checkpoint in the folder takes its place.
    """

    def __init__(
        self,
        base: BaseModel,
        groups: Sequence[TextGroup],
        folder: str,
        start: Adapter | None = None,
    ) -> None:
        torch.manual_seed(0)
        self._groups = groups
        self._folder = folder
        self._checkpoint = os.path.join(folder, _CHECKPOINT)
        rank = start.rank if start else TRAINING.rank
        self.network = Network(base, rank)
        if start:
            start.check_fits(base)
            self.network.load(start.weights)
        parameters = self.network.parameters
        self._averages = {name: value.detach().clone() for name, value in parameters.items()}
        self._optimiser = torch.optim.AdamW(
            [_parameter_group(name, value) for name, value in parameters.items()], betas=(0.9, 0.98)
        )
        self.tokens = 0
        self._losses: Counter[str] = Counter()
        if os.path.exists(self._checkpoint):
            self._resume()

    def train(self, budget: int) -> Adapter:
        """Go on until `budget` tokens have been read in all."""
        stream = batches(self._groups, seed=self.tokens)
        if not self.network.smoothing:
            examples = (drawn for batch in stream for drawn in batch)
            self.network.calibrate(self._batch_of(take(examples, TRAINING.calibration_tokens)))
        if eight_bits.is_worthwhile():
            self.network.use_eight_bits()
        started, first = time.monotonic(), self.tokens
        while self.tokens < budget:
            before = self.tokens
            self._step(next(stream), _rate_at(before, budget))
            if self.tokens // _REPORT_TOKENS > before // _REPORT_TOKENS:
                self._report((self.tokens - first) / (time.monotonic() - started))
            is_due = (
                self.tokens // TRAINING.checkpoint_tokens > before // TRAINING.checkpoint_tokens
            )
            if is_due or self.tokens >= budget:
                self._save()
        return self.adapter()

    def adapter(self) -> Adapter:
        """The running mean of the weights, which has less of the last batches' noise."""
        weights = {name: value.numpy() for name, value in self._averages.items()}
        weights |= {f"{name}.smoothing": v for name, v in self.network.smoothing.items()}
        folder = self.network.base.folder
        fingerprint = fingerprint_of(folder) or ""
        return Adapter(weights, BASE_MODEL, BASE_REVISION, fingerprint, digest_of(folder))

    def _batch_of(self, examples: Sequence[Drawn]) -> Batch:
        windows = [window for drawn in examples for window in drawn.windows]
        return Batch(windows, self.network.base.vocabulary)

    def _step(self, examples: Sequence[Drawn], rate: float) -> None:
        batch = self._batch_of(examples)
        bonuses, controls = self.network.score(batch)
        torch.autograd.backward(
            (bonuses, controls), self._gradients(examples, batch, bonuses, controls)
        )
        parameters = self.network.parameters
        torch.nn.utils.clip_grad_norm_(parameters.values(), TRAINING.largest_gradient)
        for group in self._optimiser.param_groups:
            group["lr"] = rate * group["rate_factor"]
        self._optimiser.step()
        self._optimiser.zero_grad()
        tokens = len(batch.starts)
        self.tokens += tokens
        memory = min(TRAINING.averaging_tokens, self.tokens / 8)
        for name, average in self._averages.items():
            average.lerp_(parameters[name].detach(), min(tokens / memory, 1.0))

    def _gradients(
        self, examples: Sequence[Drawn], batch: Batch, bonuses: Tensor, controls: Tensor
    ) -> tuple[Tensor, Tensor]:
        """Of the batch's loss for each token, with respect to the network's two outputs."""
        bonus_values = bonuses.detach().numpy()
        control_values = controls.detach().numpy()
        bonus_slopes = bonus_values * 0
        control_slopes = control_values * 0
        first_window = 0
        for drawn in examples:
            numbers = range(first_window, first_window + len(drawn.windows))
            first_window = numbers.stop
            advice = Advice()
            for number in numbers:
                batch.add_advice(number, bonus_values, control_values, advice)
            loss = drawn.example.loss(advice)
            self._count(drawn, loss.value)
            weight = drawn.weight / TRAINING.batch_tokens
            for slot, token in (pair for number in numbers for pair in batch.slots(number)):
                assert slot.place is not None
                slopes = loss.gradient.get(slot.place, {})
                for candidate, text in enumerate(slot.candidates, batch.starts[token]):
                    bonus_slopes[candidate] = weight * slopes.get(text, 0.0)
                for edit in ErrorKind:
                    control_slopes[token, len(Control) + edit] = weight * slopes.get(edit, 0.0)
        return torch.from_numpy(bonus_slopes), torch.from_numpy(control_slopes)

    def _count(self, drawn: Drawn, loss: float) -> None:
        source = drawn.example.draft.source
        # Finished text has no loss without the rescorer, so its own is given for each token.
        is_text = source == Source.TEXT
        scale = drawn.token_count if is_text else drawn.example.loss(Advice()).value
        self._losses[source.name] += drawn.weight * loss  # type: ignore[assignment]
        self._losses[f"{source.name} scale"] += drawn.weight * scale  # type: ignore[assignment]

    def _report(self, speed: float) -> None:
        losses = ", ".join(
            f"{source.name.lower()} {self._losses[source.name] / scale:.3f}"
            for source in Source
            if (scale := self._losses[f"{source.name} scale"])
        )
        print(f"{self.tokens:,} tokens, {speed:.0f} a second; loss: {losses}", file=sys.stderr)
        self._losses.clear()

    def _save(self) -> None:
        state = {
            "tokens": self.tokens,
            "parameters": {name: v.detach() for name, v in self.network.parameters.items()},
            "averages": self._averages,
            "smoothing": {name: torch.from_numpy(v) for name, v in self.network.smoothing.items()},
            "optimiser": self._optimiser.state_dict(),
            "taken": {file.name: file.taken for group in self._groups for file in group.files},
        }
        self.adapter().save(os.path.join(self._folder, f"{self.tokens:09}{SUFFIX}"))
        with atomic_output(self._checkpoint) as file:
            torch.save(state, file)

    def _resume(self) -> None:
        try:
            state = torch.load(self._checkpoint, weights_only=True)
            self.network.load(state["parameters"])
            self._optimiser.load_state_dict(state["optimiser"])
            self.network.smoothing = {name: v.numpy() for name, v in state["smoothing"].items()}
            self.tokens = state["tokens"]
            self._averages = state["averages"]
            for file in (file for group in self._groups for file in group.files):
                file.taken = state["taken"].get(file.name, 0)
        except (OSError, EOFError, RuntimeError, KeyError, ValueError, pickle.UnpicklingError):
            raise InputError(
                f"{self._checkpoint}: the checkpoint is damaged, or of another model; "
                "delete it, and go on from the last adapter beside it with --start"
            ) from None
        print(f"Resuming after {self.tokens:,} tokens.", file=sys.stderr)


def _parameter_group(name: str, parameter: Tensor) -> dict[str, object]:
    if name == "input.features":
        factor = TRAINING.feature_rate_factor
    elif name in ("input.masking", "input.flattening", "control.bias"):
        factor = TRAINING.scalar_rate_factor
    else:
        factor = TRAINING.bias_rate_factor if name.endswith(".bias") else 1.0
    decay = TRAINING.weight_decay if name.endswith((".down", ".up")) else 0.0
    return {"params": [parameter], "rate_factor": factor, "weight_decay": decay}


def _rate_at(tokens: int, budget: int) -> float:
    """It rises, holds, and falls. Until the fall, a run can be resumed with a larger budget."""
    rising = (tokens + TRAINING.batch_tokens) / TRAINING.warm_up_tokens
    falling = (budget - tokens) / (TRAINING.decay_share * budget)
    return TRAINING.learning_rate * min(rising, 1.0, falling)
