"""Scores from a masked language model, such as BERT.

The tokens in which the rivals differ are all masked, and then shown one by one. So rivals share
every pass until they part, and a contest of single characters takes one.
"""

from __future__ import annotations

import math
import re
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import torch

from pinyin_lm.rescoring.contest_batches import Tokens, batches, shared_start, tokenised
from pinyin_lm.rescoring.contests import Contest
from pinyin_lm.text.symbols import HAN

_WANTED = re.compile(f"▁?(?:[{HAN}]+|[^\\w]|[a-z0-9])")
_LARGE_VOCABULARY = 60_000


class Masked:
    def __init__(self, model: Any, tokenizer: Any) -> None:
        self._model = model
        self._tokenizer = tokenizer
        self._mask = tokenizer.mask_token_id
        self._turn = threading.Lock()
        self._places = torch.zeros(0)
        model.base_model.register_forward_hook(self._keep_first_masks)
        self._columns = self._narrow_outputs()

    def _keep_first_masks(self, _layers: Any, _inputs: Any, outputs: Any) -> None:
        """The output layer then works on one token of each row."""
        hidden = outputs.last_hidden_state
        outputs.last_hidden_state = hidden[torch.arange(len(hidden)), self._places][:, None]

    def _narrow_outputs(self) -> dict[int, int]:
        """A multilingual model predicts only Chinese tokens and marks. Returns their columns."""
        vocabulary = self._tokenizer.get_vocab()
        layer = self._model.get_output_embeddings()
        tokens = sorted(vocabulary.values())
        if len(tokens) > _LARGE_VOCABULARY and isinstance(layer, torch.nn.Linear):
            tokens = sorted(n for text, n in vocabulary.items() if _WANTED.fullmatch(text))
            for name, whole in layer.named_parameters():
                setattr(layer, name, torch.nn.Parameter(whole[tokens]))
        return {token: n for n, token in enumerate(tokens) if token != self._tokenizer.unk_token_id}

    def __call__(self, contests: Sequence[Contest]) -> list[list[float]]:
        plans = [
            list(self._plans(rows)) for rows in tokenised(contests, self._tokenizer, special=True)
        ]
        asked: dict[Tokens, dict[int, float]] = {}
        for row, token in (step for contest in plans for plan in contest for step in plan or ()):
            asked.setdefault(row, {})[token] = 0
        with self._turn, torch.inference_mode():
            for batch in batches(asked):
                self._places = torch.tensor([row.index(self._mask) for row in batch])
                logits = self._model(
                    input_ids=torch.tensor(batch, device=self._model.device)
                ).logits
                for row, scores in zip(batch, logits[:, 0].log_softmax(1).cpu().numpy()):
                    asked[row] = {
                        t: float(scores[self._columns[t]]) / math.log(10) for t in asked[row]
                    }
        totals = [
            [sum(asked[row][token] for row, token in plan or ()) for plan in each] for each in plans
        ]
        # It has no opinion of a text that it cannot spell.
        return [
            [t if plan is not None else own[0] for t, plan in zip(own, each)]
            for own, each in zip(totals, plans)
        ]

    def _plans(self, rows: list[Tokens]) -> Iterator[list[tuple[Tokens, int]] | None]:
        """For each text, its passes, each with the token whose probability is wanted."""
        shortest = min(map(len, rows))
        start = shared_start(rows)
        tail = min(shared_start([row[::-1] for row in rows]), shortest - start)
        if (
            start + tail == shortest and start > 1
        ):  # a text that lacks a token must pay for something
            start -= 1
        spelt = [all(t in self._columns for t in row[start : len(row) - tail]) for row in rows]
        for row, is_spelt in zip(rows, spelt):
            end = len(row) - tail
            passes = [
                ((*row[:n], *[self._mask] * (end - n), *row[end:]), row[n])
                for n in range(start, end)
            ]
            yield passes if is_spelt and spelt[0] else None
