from array import array
from typing import NamedTuple

ANY_CHARACTER: str

class ScannedCandidates(NamedTuple):
    texts: list[str]
    scores: array[float]
    starts: array[int]

def flatten(
    positions: object, scores: str | None
) -> tuple[list[str], array[float], array[int], str]: ...
def firsts(costs: array[float], starts: array[int]) -> list[int]: ...
