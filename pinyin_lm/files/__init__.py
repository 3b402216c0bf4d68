"""Bytes in and out: encodings, archives, tables, the section container, and atomic output."""
