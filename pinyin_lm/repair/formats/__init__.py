"""The files that recognisers write, each read as lattices."""
