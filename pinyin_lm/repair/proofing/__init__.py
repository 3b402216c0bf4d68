"""Repairing text that has no candidates: they are proposed, decoded, and then judged."""
