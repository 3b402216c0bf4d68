"""ARPA text, in and out."""
