"""Syllables, readings, and the way from keys to a lattice."""
