"""The cause "typing": errors as a pinyin keyboard makes them, which may change a text's length.

`search` takes each block of a document through these steps:

1. `finder` gathers the changes that are worth decoding. They come from the table of confusions,
from `_slips` (an extra, missing or swapped character, or a word of the same sound), from repeats,
and from `spellings` (a term that the document usually spells another way).

2. They all become arcs of one lattice. A suspect is a place where the best path takes one.

3. `evidence` describes each change at a suspect, and `judging` turns that into a confidence.

With `--careful`, `neural` adds the suspects that BERT finds, and its own evidence for each change.

`habits` has the counts of real typists' errors. eval/tuning/typos.py refits those and the weights,
and `fitting` tunes to a user's own sentences.
"""
