"""Building the table of words that the input method offers beside the default model's."""
