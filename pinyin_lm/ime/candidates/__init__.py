"""The list that a user chooses from. Named sources fill it, and named filters then change it.

`pipeline` runs the steps in order, so start there. `query` has what they all look at. `sources` and
`filters` work on readings of the keys, `style` writes those out as text, and `extras` adds what is
no reading, such as dates and phrases.
"""
