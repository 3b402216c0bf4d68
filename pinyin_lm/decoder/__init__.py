"""The lattice, the lexicon, and the search over them. Nothing here knows pinyin or OCR."""
