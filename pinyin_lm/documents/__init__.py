"""Files of text. A parser for each format finds the prose, and edits go back byte for byte.

Nothing here knows a language model. `detection` chooses the parser, `parser` says what a parser
does, and `blocks` cuts a file into the blocks that a proofreader reads and edits.
"""
