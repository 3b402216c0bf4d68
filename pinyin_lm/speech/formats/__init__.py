"""Readers of N-best lists. Each gives `rows`, and `reading` chooses one and groups its rows."""
