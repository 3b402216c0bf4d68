"""Scores from a causal language model, such as GPT: one pass for each text."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import torch

from pinyin_lm.rescoring.contest_batches import Tokens, batches, tokenised
from pinyin_lm.rescoring.contests import Contest


class Causal:
    def __init__(self, model: Any, tokenizer: Any) -> None:
        self._model = model
        self._tokenizer = tokenizer
        starts = tokenizer.bos_token_id, tokenizer.cls_token_id, tokenizer.eos_token_id, 0
        self._start = next(token for token in starts if token is not None)

    def __call__(self, contests: Sequence[Contest]) -> list[list[float]]:
        texts = [
            [(self._start, *row) for row in rows]
            for rows in tokenised(contests, self._tokenizer, special=False)
        ]
        totals: dict[Tokens, float] = {}
        with torch.inference_mode():
            for batch in batches({row: None for rows in texts for row in rows}):
                tokens = torch.tensor(batch, device=self._model.device)
                for row, own, logits in zip(batch, tokens, self._model(input_ids=tokens).logits):
                    loss = torch.nn.functional.cross_entropy(logits[:-1], own[1:], reduction="sum")
                    totals[row] = -float(loss) / math.log(10)
        return [[totals[row] for row in rows] for rows in texts]
