"""A second opinion on close contests, from a slower model."""
