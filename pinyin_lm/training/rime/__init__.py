"""Exporting a model for Rime.

Rime scores a word by its weight in the dictionary, plus the best key of its grammar that matches
the text before the word and the word's start. `collocations` turns n-grams into such weights and
keys, `grammar` and `_double_array` write the keys, `schemas` the rest, and `export` calls them in
turn.
"""
