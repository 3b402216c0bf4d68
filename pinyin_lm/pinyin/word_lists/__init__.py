"""Users' lists of words with their readings, as other programs write them."""
