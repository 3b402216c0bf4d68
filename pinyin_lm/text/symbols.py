"""The tokens and kinds of character that training and decoding must agree on."""

UNKNOWN = "<unk>"
START = "<s>"
END = "</s>"
RESERVED = (UNKNOWN, START, END)
UNKNOWN_ID, START_ID, END_ID = range(3)

MAX_WORD_LENGTH = 16  # characters; as in decoder/_lexicon.pxd

NUMBER = "<num>"
LATIN = "<latin>"
PLACEHOLDERS = (NUMBER, LATIN)

HAN_RANGES = (
    (0x3007, 0x3007),
    (0x3400, 0x4DBF),
    (0x4E00, 0x9FFF),
    (0xF900, 0xFAFF),
    (0x20000, 0x3FFFF),
)
# The same ranges, for a character class of a regular expression.
HAN = "".join(f"{chr(low)}-{chr(high)}" for low, high in HAN_RANGES)

# Marks that sit inside a clause: the words on their two sides are each other's context.
TRANSPARENT = '"“”‘’《》〈〉「」『』·'

# The kinds of punctuation that end a clause. Mark 0 is none at all, and the last is any other.
MARKS = ("", ",，;； ", "。.．…", "?？", "!！", ":：", "、", "|")
OTHER_MARK = len(MARKS) - 1
OPENS_PARAGRAPH = 0x80  # added to the mark of a paragraph's first clause

# A person's name is a surname and one or two given characters. Each part is a class of characters.
SURNAME, GIVEN_FIRST, GIVEN_LAST = NAME_PARTS = ("<surname>", "<given-first>", "<given-last>")

# The words of a vocabulary that are not text.
UNWRITTEN = (*RESERVED, *PLACEHOLDERS, *NAME_PARTS)
