"""Users' lists of words, as input methods, segmenters and spreadsheets write them.

Reading has three steps. `detection` decides the format from the whole file. That format's module
parses the file into `rows.Row`s. `entries` checks each row and makes it a word or a phrase.
`reading` runs the steps, and is the one way in for profiles, correction and training.

A new text format is a function from lines to a `rows.Listing`. Name it in `formats`, and teach
`detection` its mark or the shape of its rows.
"""
