"""From an image or a PDF to the lattices of its paragraphs, in reading order."""
