"""The structure of a book, from the places and sizes of its lines.

`type_sizes` and `running_heads` survey all the pages first. `elements` then joins the lines into
paragraphs, headings and footnotes, and asks `tables` for the grids among them.
"""
