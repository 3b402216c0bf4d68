"""From sentences to tables of n-gram counts, in bounded memory."""
