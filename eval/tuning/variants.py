"""Rebuild the table of variant characters that `ocr` uses.

python eval/tuning/variants.py Unihan_Variants.txt > pinyin_lm/correction/variants.txt

The input, plain or compressed, is part of the Unicode Character Database. Debian's `unicode-data`
has it. The table maps characters outside GB 2312 to the character of GB 2312 that they stand for.
Two characters that both have a place in that standard are never joined, whatever Unihan says.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from pathlib import Path

from pinyin_lm.correction.glyphs import script_of
from pinyin_lm.files.reading import read_lines
from pinyin_lm.text.scripts import convert_with

sys.path.insert(0, str(Path(__file__).parents[1]))
from shared.console import parser_for

# The closest relation comes first.
UNIHAN_FIELDS = ("kZVariant", "kSimplifiedVariant", "kSemanticVariant")
OPENCC_CONFIGURATIONS = ("tw2s.json", "hk2s.json", "jp2t.json")
CHARACTERS = [*range(0x3400, 0xA000), *range(0xFA0E, 0xFA2A)]
FIRST_RARE = b"\xd8"  # GB 2312 lists its 3,755 common characters first
# Old printing forms and name forms that neither source lists. Model-labelled.
FURTHER_VARIANTS = """
靑青 淸清 卽即 旣既 尙尚 髙高 飮饮 汚污 喆哲 堃坤 姪侄 甦苏 灋法 菸烟 礮炮 秊年 虵蛇 袴裤 踫碰 銲焊
雝雍 﨑崎 亰京 冐冒 冨富 凖准 坿附 愼慎 搾榨 桒桑 槪概 爕燮 琍璃 瞇眯 篛箬 脗吻 舩船 逈迥 髣仿
"""
HEADER = """\
# On each line, a character of GB 2312 and then its variants. Written by eval/tuning/variants.py.
# Selected and rearranged from OpenCC's tables (Apache-2.0) and from the Unihan database
# (Copyright Unicode, Inc.; terms of use at https://www.unicode.org/copyright.html)."""


def is_standard(character: str) -> bool:
    return bool(character.encode("gb2312", "ignore"))


def read_unihan(path: str) -> dict[tuple[str, str], list[str]]:
    """The variants of each (character, field). A value looks like `U+4E94<kMatthews`."""
    variants = {}
    for line in read_lines(path):
        if line.startswith("U+"):
            code, field, values = line.split("\t")
            codes = [value.partition("<")[0] for value in values.split()]
            variants[chr(int(code[2:], 16)), field] = [chr(int(each[2:], 16)) for each in codes]
    return variants


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("unihan")
    unihan = read_unihan(parser.parse_args().unihan)
    further = {pair[0]: [pair[1]] for pair in FURTHER_VARIANTS.split()}
    table = defaultdict(list)
    for character in map(chr, CHARACTERS):
        if is_standard(script_of(character)[0]):
            continue  # simplifying it is enough
        relatives = [
            *further.get(character, ()),
            *(convert_with(character, name)[0] for name in OPENCC_CONFIGURATIONS),
            *(other for field in UNIHAN_FIELDS for other in unihan.get((character, field), ())),
        ]
        simplified = (script_of(other)[0] for other in relatives)
        if standards := list(filter(is_standard, simplified)):
            # Of 冫 and 冰, 氷 stands for the common one.
            standard = min(standards, key=lambda each: each.encode("gb2312") >= FIRST_RARE)
            table[standard].append(character)
    print(HEADER)
    for standard, variants in sorted(table.items()):
        print(standard, "".join(variants))


if __name__ == "__main__":
    main()
