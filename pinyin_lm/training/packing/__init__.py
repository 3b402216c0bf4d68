"""Packing a model's arrays into the sections of its file, and unpacking them again."""
