"""Pages that are drawn for the real recogniser."""

import glob
import importlib.util

from helpers import require, require_that


def require_rapidocr():
    """Without importing it, since only the package knows to turn its telemetry off first."""
    require_that(importlib.util.find_spec("rapidocr"), "needs the extra [ocr]")


def drawn(size, places, **options):
    fonts = glob.glob("/usr/share/fonts/**/NotoSerifCJK-Regular.ttc", recursive=True)
    require_that(fonts, "needs the Noto CJK fonts")
    image = require("PIL.Image").new("L", size, 255)
    font = require("PIL.ImageFont").truetype(fonts[0], 32, index=2)
    for place, text in places:
        require("PIL.ImageDraw").Draw(image).text(place, text, font=font, **options)
    return image


def flat(text):
    return "".join(text.split()).replace(",", "，")
