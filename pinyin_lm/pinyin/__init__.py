"""Syllables, and the way from keys to a lattice."""
