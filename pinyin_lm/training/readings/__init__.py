"""How each word is read."""
