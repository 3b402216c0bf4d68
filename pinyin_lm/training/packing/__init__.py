"""Between a model's arrays and the sections of its file."""
