"""Rescoring a speech recogniser's N-best lists and CTC frames.

`formats/` reads them. `rescorer` is the public class: it has `lattices.sounds` decode each list,
and then `proofreading.hot_words` put in the user's words. `records` writes its results.
"""
