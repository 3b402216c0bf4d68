"""Choosing the n-grams that fit in a size."""
