"""Decoding a speech recogniser's results by their sounds, so that the answer may be on no list.

`slots` aligns the hypotheses into a confusion network. `channel` says which syllables may have been
spoken where one was heard, and `arcs` offers those beside the characters that were written.
`searcher` decodes the arcs with both language models, and `fitting` learns a `SpeechCalibration`.
"""
