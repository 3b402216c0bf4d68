"""Choosing the words, and cutting the text into them."""
