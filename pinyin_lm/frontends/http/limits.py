"""The limits on what one client may ask of the server."""

from __future__ import annotations

from typing import NamedTuple

MAX_NBEST = 100
MAX_ITEMS = 1000  # lines or lattices
MAX_LENGTH = 1000  # of a line, or of a lattice in positions
MAX_WIDTH = 100  # candidates at one position
# Each of these three is for a whole request, and is multiplied by nbest.
MAX_CHARACTERS = 50_000
MAX_CANDIDATES = 50_000
MAX_WILDCARDS = 50

MAX_KEYS = 200  # in a composition, whose search takes memory for each
MAX_PAGE = 100
MAX_RANK = 2000
LEAST_MEMORY = 5_000_000  # bytes; enough for one composition of a short phrase


class Limits(NamedTuple):
    """The limits that the command's options set."""

    body: int = 1_000_000  # bytes
    compositions: int = 200
    age: float = 600  # seconds since a composition was last used
    memory: int = 500_000_000  # bytes, of all compositions together
    header_time: float = 10  # seconds for a request's headers to arrive
