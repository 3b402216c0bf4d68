"""A user's profile on disk: an SQLite file that several processes may share."""
