"""What hOCR calls its elements. Its two parsers share these names, so they find the same text.

They must differ in the rest. `documents.ocr` edits a file, so it needs the offset of every
character, which Python's HTML parser does not give. `lattices.formats.hocr_markup` writes nothing
back, and needs the boxes and the alternatives of each word.
"""

COLUMN_CLASSES = frozenset({"ocr_page", "ocr_carea", "ocrx_block"})
PARAGRAPH_CLASS = "ocr_par"
# The standard's floats hold lines, but Tesseract writes them in place of lines.
_FLOAT_CLASSES = {"ocr_header", "ocr_footer", "ocr_pageno", "ocr_caption", "ocr_textfloat"}
LINE_CLASSES = frozenset({"ocr_line", "ocrx_line", *_FLOAT_CLASSES})
WORD_CLASS = "ocrx_word"
VOID_ELEMENTS = frozenset(
    {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"}
)
