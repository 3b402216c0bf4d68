"""Typing: the composer, what a user has taught it, and its front ends."""
