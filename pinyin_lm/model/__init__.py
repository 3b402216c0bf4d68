"""Models: their file, their queries, and how they are made."""
