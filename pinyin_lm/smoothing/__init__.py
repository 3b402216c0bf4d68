"""From counts to probabilities and back-off weights."""
