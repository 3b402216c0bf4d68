from typing import Any

FIRST_POINT: int
POINTS: int
STEPS: int
NEVER: int

class Confusions:
    def __init__(self, starts: Any, entries: Any, sound: float, shape: float) -> None: ...
    def cost(self, written: str, meant: str) -> float: ...
    def below(self, written: str, most: float) -> dict[str, float]: ...
