"""What the three ways of correcting share.

`lattices`, `proofreading` and `pages` all use these: facts about characters and their variants, a
user's terms, the table of confusions, calibrations and their logistic fit, and the HTML report.
"""
