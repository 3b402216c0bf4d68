"""Readers of transcripts. `detection` decides a file's format and calls the reader for it."""
