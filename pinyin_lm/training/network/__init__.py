"""Training the character model."""
