"""From a recogniser's candidates to corrected text."""
