"""The programs that carry a composer to its user."""
