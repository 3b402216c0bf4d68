from collections.abc import Callable
from enum import IntEnum

class Role(IntEnum):
    UNSEEN = 0
    KNOWN = 1
    MISSING = 2
    DIGIT = 3
    LETTER = 4
    STOP = 5
    IGNORED = 6
    SPACE = 7

class Script(IntEnum):
    EITHER = 0
    SIMPLIFIED = 1
    TRADITIONAL = 2

class Alphabet:
    def __init__(
        self, describe: Callable[[str], tuple[str, float, Role, Script, bool, bool, str]]
    ) -> None: ...
