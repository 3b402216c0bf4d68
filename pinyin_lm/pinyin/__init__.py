"""From typed keys to text.

`spellings` lists the ways to type each syllable, the compiled modules turn keys into a lattice, and
`converter` is the public class. `word_lists/` reads users' dictionaries, and is here because it
checks their readings against the syllables.
"""
