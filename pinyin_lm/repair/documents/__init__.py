"""Finding the Chinese in files of many forms, and putting changes back in its place."""
