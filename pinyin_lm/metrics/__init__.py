"""Character error rate, perplexity, and their uncertainty."""
