"""Reading images and PDFs.

`scans` renders each page, `recogniser` and `lines` find and read its lines, and `order` puts them
in reading order. `reader` turns the result into lattices. `pipeline` corrects those and hands them
to `writers/`.
"""
