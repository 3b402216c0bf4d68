"""The tables of a profile: making them, bringing older ones up to date, and reading them."""

from __future__ import annotations

from collections.abc import Iterator
from sqlite3 import Connection
from typing import Any, NamedTuple

from pinyin_lm.ime import habits

APPLICATION_ID = 0x504C4D50  # "PLMP"
MAX_WEIGHT = 1e9
_MOST_MIGRATED_USES = 200  # a larger weight is an imported count

# The bits of a phrase's column `fixed`.
PHRASE_LEADS = 1  # it is the first candidate even where its keys are pinyin
PHRASE_IMPORTED = 2  # it came from a word list

# Each step makes the next version. A step only adds, so that a process of the version before
# that has the file open can go on.
_STEPS = (
    (
        """CREATE TABLE words (
            text TEXT NOT NULL,
            reading TEXT NOT NULL,
            weight REAL NOT NULL,
            used INTEGER NOT NULL,
            preferred INTEGER NOT NULL,
            PRIMARY KEY (text, reading)
        ) WITHOUT ROWID""",
        "CREATE INDEX words_by_use ON words (used)",
        "CREATE TABLE clock (now INTEGER NOT NULL, generation INTEGER NOT NULL)",
        "INSERT INTO clock VALUES (0, abs(random() / 2))",
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    (
        """CREATE TABLE habits (
            before TEXT NOT NULL,
            text TEXT NOT NULL,
            reading TEXT NOT NULL,
            lasting REAL NOT NULL,
            recent REAL NOT NULL,
            used INTEGER NOT NULL,
            PRIMARY KEY (text, reading, before)
        ) WITHOUT ROWID""",
        "CREATE INDEX habits_by_use ON habits (used)",
        """CREATE TABLE forms (
            text TEXT NOT NULL PRIMARY KEY, written TEXT NOT NULL, used INTEGER NOT NULL
        ) WITHOUT ROWID""",
        "CREATE INDEX forms_by_use ON forms (used)",
        """CREATE TABLE phrases (
            keys TEXT NOT NULL,
            text TEXT NOT NULL,
            fixed INTEGER NOT NULL,
            used INTEGER NOT NULL,
            PRIMARY KEY (keys, text)
        ) WITHOUT ROWID""",
        "CREATE TABLE absorbed (name TEXT NOT NULL PRIMARY KEY) WITHOUT ROWID",
        # Version 1 knew no word's neighbour. A weight below 1 was imported, and never typed.
        f"""INSERT INTO habits
            SELECT '<unk>', text, reading, min(weight, {_MOST_MIGRATED_USES}), 0, used
            FROM words WHERE weight >= 1""",
        # The last choice for each reading came first there.
        f"""INSERT INTO habits
            SELECT '', text, reading, {habits.MIXTURE.correction_uses},
                {habits.MIXTURE.correction_uses}, max(preferred)
            FROM words WHERE preferred > 0 GROUP BY reading""",
    ),
)
VERSION = len(_STEPS)


class DamagedProfileError(Exception):
    """The file is a database, but its content is not a profile's."""


class Word(NamedTuple):
    """`used` and `preferred` are times on the profile's clock, which counts commits."""

    text: str
    reading: str
    weight: float
    used: int
    preferred: int  # when it was last chosen over the first candidate, or 0

    def weight_at(self, now: int) -> float:
        return habits.faded(self.weight, now - self.used, habits.MIXTURE.half_life)


class Habit(NamedTuple):
    """A word's uses after another, as they stood at the last."""

    before: str
    text: str
    reading: str
    lasting: float
    recent: float
    used: int


class Form(NamedTuple):
    text: str
    written: str
    used: int


class Phrase(NamedTuple):
    keys: str
    text: str
    fixed: int  # 1 if it always leads, as one that the user defined does, and else 0
    used: int


# The columns of each table's primary key.
KEYS = {
    "words": ("text", "reading"),
    "habits": ("text", "reading", "before"),
    "forms": ("text",),
    "phrases": ("keys", "text"),
}
_COLUMNS = {
    "words": Word._fields,
    "habits": Habit._fields,
    "forms": Form._fields,
    "phrases": Phrase._fields,
}
_WAS_PREFERRED = "EXISTS (SELECT 1 FROM words WHERE words.text = forms.text AND preferred > 0)"


def upgrade(database: Connection, version: int) -> None:
    """From that version, or from 0 for an empty file."""
    for step in _STEPS[version:]:
        for statement in step:
            database.execute(statement)
    database.execute(f"PRAGMA user_version = {VERSION}")


def clock(database: Connection) -> tuple[int, int]:
    """The time, and the generation, which changes with each removal."""
    match database.execute("SELECT now, generation FROM clock").fetchall():
        case [(int(now), int(generation))] if 0 <= now < 2**62:
            return now, generation
    raise DamagedProfileError("its clock is missing")


def rows_after(
    database: Connection, table: str, last_row: tuple[Any, ...] | None, limit: int
) -> list[tuple[Any, ...]]:
    """The next rows in the order of their last use, so that one which is used again comes again."""
    order = ", ".join(("used", *KEYS[table]))
    start = [-1, *[""] * len(KEYS[table])]
    if last_row:
        values = dict(zip(_COLUMNS[table], last_row))
        start = [values[column] for column in ("used", *KEYS[table])]
    # Older imports gave each word its own text as a form. Only one that the user chose counts.
    columns = f"*, written != text OR {_WAS_PREFERRED}" if table == "forms" else "*"
    after = f"({order}) > ({', '.join('?' * len(start))})"
    query = f"SELECT {columns} FROM {table} WHERE {after} ORDER BY {order} LIMIT {limit}"
    return database.execute(query, start).fetchall()


def keys_of_text(database: Connection, text: str) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """The table and the key of each row of a word or a phrase."""
    for table, columns in KEYS.items():
        query = f"SELECT {', '.join(columns)} FROM {table} WHERE text = ?"
        yield from ((table, key) for key in database.execute(query, (text,)).fetchall())


def as_word(values: tuple[object, ...]) -> Word:
    match values:
        case (str(text), str(reading), float(weight), int(used), int(preferred)) if (
            0 <= weight <= MAX_WEIGHT
        ):
            return Word(text, reading, weight, used, preferred)
    raise DamagedProfileError("a word cannot be read")


def as_habit(values: tuple[object, ...]) -> Habit:
    match values:
        case (str(before), str(text), str(reading), float(lasting), float(recent), int(used)) if (
            0 <= lasting <= MAX_WEIGHT and 0 <= recent <= MAX_WEIGHT and 0 <= used < 2**62
        ):
            return Habit(before, text, reading, lasting, recent, used)
    raise DamagedProfileError("a pair of words cannot be read")


def as_form(values: tuple[object, ...]) -> Form | None:
    """None for one that `rows_after` marks as not chosen."""
    match values:
        case (str(text), str(written), int(used), *chosen) if len(text) == len(written):
            return Form(text, written, used) if all(chosen) else None
    raise DamagedProfileError("a word's form cannot be read")


def as_phrase(values: tuple[object, ...]) -> Phrase:
    match values:
        case (str(keys), str(text), int(fixed), int(used)) if text:
            return Phrase(keys, text, fixed & PHRASE_LEADS, used)
    raise DamagedProfileError("a phrase cannot be read")
