"""Reading images and PDFs.

A `book` is read in two passes. In the first, `scans` renders each page, `recogniser`, `lines` and
`vertical_marks` read it, and the `journal` keeps the result. In the second, `order` and `reader`
turn each page into lattices, `recurring` favours the book's own names, and `pipeline` has them
corrected and handed to `writers/`. `structure/` finds the paragraphs, headings and tables for
Markdown.
"""
