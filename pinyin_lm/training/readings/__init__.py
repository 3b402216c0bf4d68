"""Finding the pinyin of each word in a vocabulary, with a probability for each reading."""
