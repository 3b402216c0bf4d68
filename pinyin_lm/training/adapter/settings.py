"""The settings of the adapter's training. All were chosen by hand, near LoRA's usual values."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class TrainingSettings:
    """Amounts are in tokens that BERT reads."""

    rank: int = 16  # the most that fits a file of 6 MB
    batch_tokens: int = 500
    pool_batches: int = 16  # drawn together and sorted by length, so that little is padding
    learning_rate: float = 6e-4
    feature_rate_factor: float = 0.15  # for the weights that are added to the embeddings
    scalar_rate_factor: float = 4.0  # for the few weights that each govern a whole input or output
    bias_rate_factor: float = 0.3
    weight_decay: float = 0.02
    warm_up_tokens: int = 12_000
    decay_share: float = 0.45  # of the training, at its end, in which the rate falls to nothing
    largest_gradient: float = 1.0
    averaging_tokens: int = 100_000  # the memory of the running mean of weights that is saved
    checkpoint_tokens: int = 100_000
    calibration_tokens: int = 1_500
    error_cost: float = 9.0  # in nats, of each wrong character of a path in the loss's target
    # An example that the first pass finds easy teaches little, so it is drawn less often and
    # weighted up. This is the first pass's loss for each token from which all are kept.
    hard_loss: float = 0.2
    least_kept: float = 0.25


@dataclass(frozen=True)
class ExampleSettings:
    """How often each kind of example is drawn, and what it is like."""

    pinyin_share: float = 0.77
    initials_share: float = 0.015
    shape_share: float = 0.13
    typo_share: float = 0.085
    punctuated_share: float = 0.2  # of pinyin; the rest has no marks, as speech has none
    one_clause_share: float = 0.35
    longest_run: int = 48  # characters, when clauses are joined
    spaced_share: float = 0.3
    careless_share: float = 0.1  # of pinyin, read a character at a time as simple programs do
    other_reading_share: float = 0.2  # of a careless reader's polyphones
    true_context_share: float = 0.5  # the rest has no earlier text, or that of another passage
    clean_share: float = 0.2  # of finished text
    characters_per_typo: int = 22


TRAINING = TrainingSettings()
EXAMPLES = ExampleSettings()
