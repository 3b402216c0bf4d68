from array import array

ANY_CHARACTER: str

def flatten(
    positions: object, scores: str | None
) -> tuple[list[str], array[float], array[int], str]: ...
def firsts(costs: array[float], starts: array[int]) -> list[int]: ...
