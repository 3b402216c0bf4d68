from array import array
from collections.abc import Sequence

def edits(
    reference: Sequence[str], hypothesis: Sequence[str]
) -> list[tuple[int, int, str | None, str | None]]: ...
def first_costs(hypothesis_length: int) -> array[int]: ...
def costs_after(
    costs: array[int], reference: Sequence[str], hypothesis: Sequence[str]
) -> array[int]: ...
