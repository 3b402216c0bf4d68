"""Typing: the composer, what a user has taught it, and what each key does on any desktop."""
