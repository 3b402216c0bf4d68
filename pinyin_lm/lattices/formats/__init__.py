"""The readers of a recogniser's output. `detection` picks one, and `reading` runs it."""
