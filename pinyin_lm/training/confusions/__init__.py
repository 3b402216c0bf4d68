"""Building the tables of characters that are mistaken for each other. `make confusions`."""
